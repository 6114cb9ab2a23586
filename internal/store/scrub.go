package store

import (
	"bytes"
	"iter"
	"maps"
	"slices"
	"strings"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/pmetric"

	"github.com/otelcolgenai/otelcol-genai/internal/logview"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// Scrubber takes what belongs to an Erasure out of logs and metrics. It is safe for concurrent use.
type Scrubber struct {
	turns map[turn.TraceID]bool
	// owners holds each owner under one word of its id, so that a text is read once however many there are.
	owners map[string][]Owner
}

// NewScrubber returns the Scrubber of an erasure.
func NewScrubber(erasure Erasure) *Scrubber {
	s := &Scrubber{turns: make(map[turn.TraceID]bool, len(erasure.Turns)), owners: map[string][]Owner{}}
	for _, id := range erasure.Turns {
		s.turns[id] = true
	}
	for _, owner := range erasure.Owners {
		word := rarestWord(owner.ID)
		s.owners[word] = append(s.owners[word], owner)
	}
	return s
}

// HasTurn reports whether a turn is among the erased.
func (s *Scrubber) HasTurn(id turn.TraceID) bool { return s.turns[id] }

// Clues returns ASCII texts. Whatever the Scrubber would change holds one of them, in some case, as JSON.
func (s *Scrubber) Clues() []string {
	clues := append(slices.Collect(maps.Keys(s.owners)), encodedBytes)
	for id := range s.turns {
		clues = append(clues, id.String())
	}
	slices.Sort(clues)
	return clues
}

// encodedBytes marks a value in OTLP's JSON whose text cannot be seen there.
const encodedBytes = "bytesValue"

// MayMention rules out most of the JSON that the Scrubber would not change, without decoding it.
func (s *Scrubber) MayMention(line []byte) bool {
	if s.owners[""] != nil || bytes.Contains(line, []byte(encodedBytes)) {
		return true
	}
	for word := range words(string(line)) {
		if s.owners[word] != nil || s.isTurn(word) {
			return true
		}
	}
	return false
}

// Mentions reports whether a text names an erased turn, or an owner that is gone.
func (s *Scrubber) Mentions(text string) bool { return s.mentions(text, Owner.Gone) }

// Logs removes the records of the erased turns, and returns their number.
func (s *Scrubber) Logs(logs plog.Logs) (removed int) {
	logs.ResourceLogs().RemoveIf(func(resource plog.ResourceLogs) bool {
		resource.ScopeLogs().RemoveIf(func(scope plog.ScopeLogs) bool {
			before := scope.LogRecords().Len()
			scope.LogRecords().RemoveIf(func(record plog.LogRecord) bool {
				return s.ownsRecord(resource.Resource(), logview.Read(resource.Resource(), scope.Scope(), record))
			})
			removed += before - scope.LogRecords().Len()
			return scope.LogRecords().Len() == 0
		})
		return resource.ScopeLogs().Len() == 0
	})
	return removed
}

func (s *Scrubber) ownsRecord(resource pcommon.Resource, record *logview.Record) bool {
	applies := func(owner Owner) bool { return owner.Gone() || record.TraceID == "" && owner.covers(record.Time) }
	return s.isTurn(record.TraceID) || s.hasOwner(record.IDs, applies) || s.mentions(record.Body, applies) ||
		s.inAttributes(record.Attributes, applies) || s.inAttributes(resource.Attributes(), applies)
}

func (o Owner) covers(at time.Time) bool { return !at.Before(o.From) && !at.After(o.To) }

// Metrics removes the points that name an owner who is gone, and the exemplars of the erased turns. It
// returns the number of both.
func (s *Scrubber) Metrics(metrics pmetric.Metrics) (removed int) {
	before := metrics.DataPointCount()
	metrics.ResourceMetrics().RemoveIf(func(resource pmetric.ResourceMetrics) bool {
		if s.inAttributes(resource.Resource().Attributes(), Owner.Gone) {
			return true
		}
		resource.ScopeMetrics().RemoveIf(func(scope pmetric.ScopeMetrics) bool {
			scope.Metrics().RemoveIf(func(metric pmetric.Metric) bool { return s.scrubMetric(metric, &removed) == 0 })
			return scope.Metrics().Len() == 0
		})
		return resource.ScopeMetrics().Len() == 0
	})
	return removed + before - metrics.DataPointCount()
}

// scrubMetric returns the number of points that are left.
func (s *Scrubber) scrubMetric(metric pmetric.Metric, exemplars *int) int {
	switch metric.Type() {
	case pmetric.MetricTypeGauge:
		return scrubPoints(s, metric.Gauge().DataPoints(), exemplars)
	case pmetric.MetricTypeSum:
		return scrubPoints(s, metric.Sum().DataPoints(), exemplars)
	case pmetric.MetricTypeHistogram:
		return scrubPoints(s, metric.Histogram().DataPoints(), exemplars)
	case pmetric.MetricTypeExponentialHistogram:
		return scrubPoints(s, metric.ExponentialHistogram().DataPoints(), exemplars)
	case pmetric.MetricTypeSummary:
		return scrubPoints(s, metric.Summary().DataPoints(), exemplars)
	}
	return 0
}

type pointSlice[P any] interface {
	RemoveIf(func(P) bool)
	Len() int
}

func scrubPoints[P interface{ Attributes() pcommon.Map }](s *Scrubber, points pointSlice[P], exemplars *int) int {
	points.RemoveIf(func(point P) bool {
		if s.inAttributes(point.Attributes(), Owner.Gone) {
			return true
		}
		if sampled, ok := any(point).(interface{ Exemplars() pmetric.ExemplarSlice }); ok {
			before := sampled.Exemplars().Len()
			sampled.Exemplars().RemoveIf(func(exemplar pmetric.Exemplar) bool {
				return s.turns[turn.TraceID(exemplar.TraceID())] || s.inAttributes(exemplar.FilteredAttributes(), Owner.Gone)
			})
			*exemplars += before - sampled.Exemplars().Len()
		}
		return false
	})
	return points.Len()
}

func (s *Scrubber) inAttributes(attributes pcommon.Map, applies func(Owner) bool) bool {
	for _, value := range attributes.All() {
		if s.mentions(value.AsString(), applies) {
			return true
		}
	}
	return s.hasOwner(logview.IDsOf(attributes), applies)
}

// hasOwner looks at ids whose keys say what they are, and so finds even one like "7" or "bob".
func (s *Scrubber) hasOwner(ids logview.IDs, applies func(Owner) bool) bool {
	has := func(kind OwnerKind, id string) bool {
		return id != "" && slices.ContainsFunc(s.owners[rarestWord(id)], func(owner Owner) bool {
			return owner.Kind == kind && owner.ID == id && applies(owner)
		})
	}
	return has(OwnerKindUser, ids.UserID) || has(OwnerKindSession, ids.SessionID) || has(OwnerKindConversation, ids.ConversationID)
}

// mentions looks in any text, and so only for ids that nothing else would spell.
func (s *Scrubber) mentions(text string, applies func(Owner) bool) bool {
	for word := range words(text) {
		if s.isTurn(word) {
			return true
		}
		for _, owner := range s.owners[word] {
			if applies(owner) && isDistinctive(owner.ID) && containsWhole(text, owner.ID) {
				return true
			}
		}
	}
	return false
}

func (s *Scrubber) isTurn(word string) bool {
	if len(word) != 2*len(turn.TraceID{}) {
		return false
	}
	id, err := turn.ParseTraceID(word)
	return err == nil && s.turns[id]
}

const digits = "0123456789"

// isDistinctive tells "customer-4711" from a word like "default" and a number like 123456.
func isDistinctive(id string) bool {
	if strings.Trim(id, digits) == "" {
		return len(id) >= 15
	}
	return len(id) >= 6 && strings.ContainsAny(id, digits+"@") || len(id) >= 16
}

func isWordByte(c byte) bool {
	return '0' <= c && c <= '9' || 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z'
}

// containsWhole finds "user-1" in "for user-1." but not in "user-12" or "user-1-b".
func containsWhole(text, id string) bool { return indexWhole(text, id) >= 0 }

func indexWhole(text, id string) int {
	continues := func(at, step int) bool {
		if at >= 0 && at < len(text) && (text[at] == '-' || text[at] == '_') {
			at += step
		}
		return at >= 0 && at < len(text) && isWordByte(text[at])
	}
	for from := 0; ; from++ {
		found := strings.Index(text[from:], id)
		if found < 0 {
			return -1
		}
		from += found
		if (!continues(from-1, -1) || followsEscape(text[:from])) && !continues(from+len(id), 1) {
			return from
		}
	}
}

// followsEscape reports whether a text ends in an escape of JSON, such as \n.
func followsEscape(before string) bool {
	at := strings.LastIndexByte(before, '\\')
	return at >= 0 && escapeLength(before[at:]) == len(before)-at
}

func escapeLength(text string) int {
	if strings.HasPrefix(text, `\u`) {
		return len(`\u0000`)
	}
	return len(`\n`)
}

// words yields the runs of ASCII letters and digits. One after a backslash comes twice: as it stands, and
// without what would be an escape in JSON.
func words(text string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for start := 0; start < len(text); start++ {
			end := start
			for end < len(text) && isWordByte(text[end]) {
				end++
			}
			if end > start && !yield(text[start:end]) {
				return
			}
			if start > 0 && text[start-1] == '\\' {
				if rest := start - 1 + escapeLength(text[start-1:]); rest < end && !yield(text[rest:end]) {
					return
				}
			}
			start = end
		}
	}
}

// rarestWord returns the longest word of an id that has a digit, or else its longest, or "".
func rarestWord(id string) (rarest string) {
	for word := range words(id) {
		hasDigit, hadDigit := strings.ContainsAny(word, digits), strings.ContainsAny(rarest, digits)
		if hasDigit && !hadDigit || hasDigit == hadDigit && len(word) > len(rarest) {
			rarest = word
		}
	}
	return rarest
}
