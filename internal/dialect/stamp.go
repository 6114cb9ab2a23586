package dialect

import (
	"maps"
	"slices"
	"strings"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// FactPrefix starts the key of every stamped fact. Stored spans hold these keys, so a change of
// meaning needs a new factsVersion and a reader for the old one.
const FactPrefix = recordPrefix + "span."

// recordPrefix starts every key that genai_trace writes.
const recordPrefix = "genai_trace."

const factsVersion = 1

const (
	keyVersion = FactPrefix + "v"
	keyKind    = FactPrefix + "kind"
	keyCause   = FactPrefix + "cause_hash"
	labelGroup = "label."
	unitGroup  = "unit."

	// KeyMasked is where the masking processor lists what it found in a span.
	KeyMasked = "masking.found"
	// KeySummary marks a span that only carries a turn's record, and is no part of the turn.
	KeySummary = "genai_trace.summary"

	maxMaskedEntries = 64
)

// stampRoom is the number of attributes that a model span's facts usually take.
const stampRoom = 14

// Writer puts attributes, leaving out those that say nothing.
type Writer struct{ pcommon.Map }

// Text puts text unless it is empty.
func (s Writer) Text(key, value string) {
	if value != "" {
		s.PutStr(key, value)
	}
}

// Texts puts a list unless it is empty.
func (s Writer) Texts(key string, values []string) {
	if len(values) > 0 {
		list := s.PutEmptySlice(key)
		for _, value := range values {
			list.AppendEmpty().SetStr(value)
		}
	}
}

// Flag puts true, or nothing.
func (s Writer) Flag(key string, value bool) {
	if value {
		s.PutBool(key, true)
	}
}

// Count puts a count unless it is unknown.
func (s Writer) Count(key string, value turn.Count) {
	if value.Known() {
		s.PutInt(key, value.Value())
	}
}

func (s Writer) whole(key string, value int) {
	if value != 0 {
		s.PutInt(key, int64(value))
	}
}

func (s Writer) real(key string, value float64) {
	if value != 0 {
		s.PutDouble(key, value)
	}
}

// Stamp writes a span's facts among its attributes.
func Stamp(facts *turn.Span, attributes pcommon.Map) {
	s := Writer{attributes}
	switch {
	case facts.Model != nil:
		s.EnsureCapacity(s.Len() + stampRoom)
	case facts.Target != nil:
		s.EnsureCapacity(s.Len() + stampRoom*2/3)
	}
	s.PutInt(keyVersion, factsVersion)
	s.Text(keyKind, string(facts.Kind))
	s.Text(FactPrefix+"operation", facts.Operation)
	s.Flag(FactPrefix+"failed", facts.Failed)
	s.Flag(FactPrefix+"cancelled", facts.Cancelled)
	s.Flag(FactPrefix+"paused", facts.Paused)
	s.Text(FactPrefix+"doubts", strings.Join((facts.Doubts&^envelopeDoubts).Names(), ","))
	s.Flag(FactPrefix+"derived", facts.Derived)
	s.Flag(FactPrefix+"skipped", facts.Skipped)
	s.Text(FactPrefix+"error_type", facts.ErrorType)
	s.Text(keyCause, facts.Cause)
	if id := facts.Identity; id != nil {
		s.Text(FactPrefix+"conversation_id", id.ConversationID)
		s.Text(FactPrefix+"session_id", id.SessionID)
		s.Text(FactPrefix+"user_id", id.UserID)
		s.Text(FactPrefix+"tenant_id", id.TenantID)
		s.Text(FactPrefix+"api_key", id.APIKey)
		s.Text(FactPrefix+"user_message_id", id.UserMessageID)
		s.Text(FactPrefix+"run_id", id.RunID)
	}
	if m := facts.Model; m != nil {
		s.Text(FactPrefix+"provider", m.Provider)
		s.Text(FactPrefix+"model", m.Model)
		s.Flag(FactPrefix+"model_served", m.Served)
		s.Text(FactPrefix+"response_id", m.ResponseID)
		s.Text(FactPrefix+"finish_reason", m.FinishReason)
		s.Text(FactPrefix+"service_tier", m.ServiceTier)
		s.Count(FactPrefix+"input_tokens", m.Usage.Input)
		s.Count(FactPrefix+"cache_read_tokens", m.Usage.CacheRead)
		s.Count(FactPrefix+"cache_write_tokens", m.Usage.CacheWrite)
		s.Count(FactPrefix+"output_tokens", m.Usage.Output)
		s.Count(FactPrefix+"reasoning_tokens", m.Usage.Reasoning)
		s.Flag(FactPrefix+"cumulative", m.Cumulative)
		s.Flag(FactPrefix+"estimated", m.Estimated)
		s.Flag(FactPrefix+"gateway_cached", m.GatewayCached)
		s.whole(FactPrefix+"retries", m.Retries)
		s.real(FactPrefix+"time_to_first_token_ms", m.FirstTokenMs)
		s.Text(FactPrefix+"reported_cost_usd", m.ReportedCost)
		s.whole(FactPrefix+"prompt_hash", int(m.PromptHash))
		s.toolMessages(m)
		s.context(m.Context)
		if b := m.Billing; b != nil {
			s.Text(FactPrefix+"requested_model", b.RequestedModel)
			s.Text(FactPrefix+"host", b.Host)
			s.Text(FactPrefix+"region", b.Region)
			s.Text(FactPrefix+"billed_cost_usd", b.BilledCost)
			for _, unit := range turn.Units[turn.FirstOtherUnit:] {
				if quantity := b.Units[unit.Name]; quantity > 0 {
					s.PutInt(FactPrefix+unitGroup+unit.Name, quantity)
				}
			}
		}
	}
	if t := facts.Target; t != nil {
		s.Text(FactPrefix+"target", t.Name)
		s.Text(FactPrefix+"call_id", t.CallID)
		s.Text(FactPrefix+"server", t.Server)
		s.Flag(FactPrefix+"server_guessed", t.ServerGuessed)
		s.Text(FactPrefix+"transport", t.Transport)
		s.whole(FactPrefix+"arguments_hash", int(t.ArgumentsHash))
		s.Text(FactPrefix+"sandbox_level", t.Sandbox)
		s.Text(FactPrefix+"outcome", t.Outcome)
		s.Count(FactPrefix+"top_k", t.TopK)
		s.Count(FactPrefix+"documents", t.Documents)
		s.real(FactPrefix+"similarity_threshold", t.Threshold)
		s.whole(FactPrefix+"document_tokens", int(t.DocumentTokens))
	}
	s.Text(FactPrefix+factTools, stampOfTools(facts.Tools))
	if facts.Evaluation != nil {
		s.evaluation(facts.Evaluation)
	}
	StampLabels(facts.Labels, attributes)
}

// StampLabels writes labels alone, for a span that has no other facts.
func StampLabels(labels map[string]string, attributes pcommon.Map) {
	if len(labels) > 0 {
		for _, name := range slices.Sorted(maps.Keys(labels)) {
			Writer{attributes}.Text(FactPrefix+labelGroup+name, labels[name])
		}
	}
}

// IsStamped reports whether a span carries facts that this version can read.
func IsStamped(span ptrace.Span) bool {
	version, ok := span.Attributes().Get(keyVersion)
	return ok && version.Int() == factsVersion
}

// IsSummary reports whether a span only carries a turn's record.
func IsSummary(span ptrace.Span) bool {
	return span.Name() == KeySummary
}

// Facts returns a span's stamped facts, or derives them when it has none.
func (s *Source) Facts(span ptrace.Span) (turn.Span, Problems) {
	facts, problems := s.envelope(span)
	stamped := false
	for key, value := range span.Attributes().All() {
		if name, ok := strings.CutPrefix(key, FactPrefix); ok {
			stamped = stamped || name == "v" && value.Int() == factsVersion
			unstamp(&facts, name, value)
		} else if key == KeyMasked && value.Type() == pcommon.ValueTypeSlice {
			for _, entry := range value.Slice().All() {
				if len(facts.Masked) < maxMaskedEntries {
					facts.Masked = append(facts.Masked, bounded(entry.Str()))
				}
			}
		}
	}
	if !stamped {
		masked, labels := facts.Masked, facts.Labels
		facts, problems = s.Read(span, nil)
		facts.Masked, facts.Labels = masked, labels
	}
	if facts.Evaluation != nil {
		checkScores(facts.Evaluation)
	}
	s.fixTenant(&facts)
	// The status of a span that was stopped or paused often says that it failed.
	facts.Failed = facts.Failed && !facts.Cancelled && !facts.Paused
	return facts, problems
}

// Label makes a value fit to be a label of a turn.
func Label(value pcommon.Value) string { return bounded(textOf(value)) }

// FactsOf returns the facts of every span, as a store has them.
func FactsOf(traces ptrace.Traces) []turn.Span {
	all := make([]turn.Span, 0, traces.SpanCount())
	for _, resource := range traces.ResourceSpans().All() {
		for _, scope := range resource.ScopeSpans().All() {
			source := NewSource(resource.Resource(), scope.Scope())
			for _, span := range scope.Spans().All() {
				all = append(all, source.StoredFacts(span))
			}
		}
	}
	return all
}
