package dialect

import (
	"cmp"
	"encoding/binary"
	"math"
	"math/bits"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/zeebo/xxh3"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// Problems is a set of faults found in a span. None of them stops the span from being read.
type Problems uint8

// The problems.
const (
	ProblemEmptyID Problems = 1 << iota
	ProblemTimes
	ProblemCount
	ProblemUTF8
	ProblemJSON
)

var problemNames = [...]string{"empty_id", "bad_times", "bad_count", "invalid_utf8", "bad_json"}

// Each calls f with the name of each problem in the set.
func (p Problems) Each(f func(name string)) {
	for ; p != 0; p &= p - 1 {
		f(problemNames[bits.TrailingZeros8(uint8(p))])
	}
}

// Overrides is what a user's rules say of one span.
type Overrides struct {
	// Kind, when set, replaces the kind that the dialects find.
	Kind turn.Kind
	Skip bool
	// Values holds fields by the names in MappableFields.
	Values map[string]pcommon.Value
}

// Source reads the spans of one resource and scope. It is not safe for concurrent use.
type Source struct {
	service, scope, lowerScope, version string
	resource                            pcommon.Map
	identity                            turn.Identity
	fixedTenant                         string
	dialects                            dialectSet
	reading                             reading
	// attributes are those of the resource by which turns are selected, once they have been read.
	attributes []turn.Attribute
}

// NewSource returns a reader for the spans of a resource and scope.
func NewSource(resource pcommon.Resource, scope pcommon.InstrumentationScope) *Source {
	s := &Source{scope: bounded(scope.Name()), version: scope.Version(), resource: resource.Attributes()}
	s.lowerScope = strings.ToLower(s.scope)
	s.dialects = index.dialectsOfScope(s.lowerScope)
	if service, ok := s.resource.Get("service.name"); ok {
		s.service = bounded(textOf(service))
	}
	s.fixedTenant = FixedTenant(resource)
	s.reading.scan(s.resource)
	s.identity = s.reading.identity(turn.Identity{})
	return s
}

// IsGenAI reports whether a span describes any part of an AI agent's work.
func IsGenAI(span ptrace.Span, scopeName string) bool {
	kind, _ := KindOf(span, scopeName)
	return kind != turn.KindOther
}

// KindOf returns the part that a span plays in an AI agent's work, and whether the span is stamped.
func KindOf(span ptrace.Span, scopeName string) (kind turn.Kind, stamped bool) {
	if value, ok := span.Attributes().Get(keyKind); ok {
		return turn.Kind(value.Str()), true
	}
	if _, ok := span.Attributes().Get(keyVersion); ok {
		return turn.KindOther, true
	}
	s := scopeSources.Get().(*Source)
	defer scopeSources.Put(s)
	if s.scope != scopeName {
		s.scope, s.lowerScope = scopeName, strings.ToLower(scopeName)
		s.dialects = index.dialectsOfScope(s.lowerScope)
	}
	kind = s.classify(span, nil).kind
	s.reading = reading{}
	return kind, false
}

// scopeSources holds sources with no resource, each ready for the scope that it last read.
var scopeSources = sync.Pool{New: func() any { return &Source{resource: pcommon.NewMap()} }}

// classify lets the dialects look at a span. The result is valid until the next call.
func (s *Source) classify(span ptrace.Span, overrides *Overrides) *reading {
	r := &s.reading
	r.source, r.span, r.ranks, r.unread, r.findings = s, span, [fieldCount]uint16{}, r.unread[:0], findings{}
	if overrides != nil {
		for name, value := range overrides.Values {
			if f := mappable[name]; usable(f, value) {
				r.values[f], r.ranks[f] = value, rankOverride
			}
		}
		if overrides.Kind != turn.KindOther {
			r.decide(overrides.Kind, "")
		}
		r.skipped = overrides.Skip
	}
	marked, hinted := r.scan(span.Attributes())
	r.marked = marked | s.dialects | index.dialectsOfName(span.Name())
	for active := r.marked | hinted | index.always; active != 0; active &= active - 1 {
		d := index.dialects[bits.TrailingZeros64(uint64(active))]
		if d.read != nil {
			d.read(r)
		}
		if r.decided && r.decider == nil {
			r.decider = d
		}
	}
	r.guessUsage()
	if r.playsCase {
		r.decide(turn.KindChain, "")
	}
	return r
}

// Read derives a span's facts from its own attributes, whether or not it has been stamped.
func (s *Source) Read(span ptrace.Span, overrides *Overrides) (turn.Span, Problems) {
	r := s.classify(span, overrides)
	facts, problems := s.envelope(span)
	facts.Kind, facts.Operation, facts.Derived, facts.Skipped = r.kind, bounded(r.operation), r.derived, r.skipped
	r.readOutcome(&facts)
	if identity := r.identity(s.identity); identity != (turn.Identity{}) {
		facts.Identity = &identity
	}
	s.fixTenant(&facts)
	switch r.kind {
	case turn.KindModel:
		facts.Operation = cmp.Or(facts.Operation, turn.OperationChat)
		r.input.read(span)
		facts.Model, facts.Tools = r.modelFacts(), toolSetOf(r.input.definitions())
		facts.Model.Context = r.input.context()
		r.readToolMessages(facts.Model)
	case turn.KindAgent, turn.KindChain:
		if !r.reportsUsage() {
			r.readLangChainReply()
		}
		if r.reportsUsage() {
			facts.Operation = cmp.Or(bounded(r.operation), string(r.kind))
			facts.Model = r.modelFacts()
		}
	case turn.KindTool, turn.KindMCP:
		facts.Target = r.toolFacts()
		if r.operation == methodListTools {
			facts.Tools = toolSetOf(listingOf(span))
		}
	case turn.KindRetrieval:
		facts.Operation = cmp.Or(facts.Operation, turn.OperationQuery)
		facts.Target = r.retrievalFacts()
	case turn.KindGuardrail:
		facts.Operation = cmp.Or(facts.Operation, operationGuardrail)
		facts.Target = r.guardrailFacts()
	}
	facts.Doubts |= r.doubtsOf(&facts)
	facts.Evaluation = r.evaluationFacts()
	return facts, problems | r.problems
}

func (r *reading) doubtsOf(facts *turn.Span) turn.Doubts {
	var usage turn.Usage
	if facts.Model != nil {
		usage = facts.Model.Usage
	}
	mayBeBilled := r.kind == turn.KindModel || r.kind == turn.KindAgent || r.kind == turn.KindChain
	if mayBeBilled && len(r.unread) > 0 && len(r.unexplained(usage)) > 0 {
		return r.doubts | turn.DoubtUnreadUsage
	}
	return r.doubts
}

// envelopeDoubts show in any span, and need no stamp.
const envelopeDoubts = turn.DoubtDroppedAttributes | turn.DoubtSampled

// envelope holds the facts that need no dialect.
func (s *Source) envelope(span ptrace.Span) (turn.Span, Problems) {
	facts := turn.Span{
		ID: turn.SpanID(span.SpanID()), Parent: turn.SpanID(span.ParentSpanID()),
		Start: nanos(span.StartTimestamp()), End: nanos(span.EndTimestamp()),
		Name: bounded(span.Name()), Service: s.service, Scope: s.scope,
		Failed: span.Status().Code() == ptrace.StatusCodeError, RemoteParent: hasRemoteParent(span),
	}
	if span.DroppedAttributesCount() > 0 {
		facts.Doubts |= turn.DoubtDroppedAttributes
	}
	if isSampled(span.TraceState().AsRaw()) {
		facts.Doubts |= turn.DoubtSampled
	}
	var problems Problems
	if facts.Start == 0 || facts.End < facts.Start {
		problems |= ProblemTimes
		facts.Start = cmp.Or(facts.Start, facts.End)
		facts.End = facts.Start
	}
	if span.TraceID().IsEmpty() || facts.ID.IsZero() {
		problems |= ProblemEmptyID
		_, facts.ID = IDs(span)
	}
	if facts.Name != span.Name() && !utf8.ValidString(span.Name()) {
		problems |= ProblemUTF8
	}
	return facts, problems
}

// hasRemoteParent trusts a span's flags where the SDK sets them, and else its kind.
func hasRemoteParent(span ptrace.Span) bool {
	const saysWhetherRemote, isRemote = 0x100, 0x200
	switch flags := span.Flags(); {
	case span.ParentSpanID().IsEmpty():
		return false
	case flags&saysWhetherRemote != 0:
		return flags&isRemote != 0
	}
	return span.Kind() == ptrace.SpanKindServer || span.Kind() == ptrace.SpanKindConsumer
}

// isSampled reports whether a tracestate says that only a share of such traces is kept.
func isSampled(state string) bool {
	if state == "" {
		return false
	}
	for member := range strings.SplitSeq(state, ",") {
		values, ours := strings.CutPrefix(strings.TrimSpace(member), "ot=")
		for value := range strings.SplitSeq(values, ";") {
			// Both the threshold and the older p-value are 0 when all are kept.
			name, number, _ := strings.Cut(value, ":")
			if ours && (name == "th" || name == "p") && strings.Trim(number, "0") != "" {
				return true
			}
		}
	}
	return false
}

func nanos(t pcommon.Timestamp) int64 {
	if t > math.MaxInt64 {
		return 0
	}
	return int64(t)
}

// IDs returns a span's ids. An empty one is derived from what masking leaves alone, so that the span
// still counts, and counts once when it is sent again.
func IDs(span ptrace.Span) (turn.TraceID, turn.SpanID) {
	traceID, spanID := turn.TraceID(span.TraceID()), turn.SpanID(span.SpanID())
	if traceID != (turn.TraceID{}) && !spanID.IsZero() {
		return traceID, spanID
	}
	parent := span.ParentSpanID()
	seed := append(append(append(make([]byte, 0, 48), traceID[:]...), spanID[:]...), parent[:]...)
	seed = binary.BigEndian.AppendUint64(seed, uint64(span.StartTimestamp()))
	seed = binary.BigEndian.AppendUint64(seed, uint64(span.EndTimestamp()))
	hash := xxh3.Hash128(seed).Bytes()
	if traceID == (turn.TraceID{}) {
		traceID = hash
	}
	if spanID.IsZero() {
		spanID = turn.SpanID(hash[:8])
	}
	return traceID, spanID
}

func (r *reading) identity(resource turn.Identity) turn.Identity {
	read := func(f field, fallback string) string {
		if !r.has(f) {
			return fallback
		}
		text := r.text(f)
		if len(text) > maxFactBytes {
			return digest(text)
		}
		return cmp.Or(bounded(text), fallback)
	}
	return turn.Identity{
		ConversationID: read(fieldConversation, resource.ConversationID),
		SessionID:      read(fieldSession, resource.SessionID),
		UserID:         read(fieldUser, resource.UserID),
		TenantID:       read(fieldTenant, resource.TenantID),
		APIKey:         read(fieldAPIKey, resource.APIKey),
		UserMessageID:  read(fieldUserMessage, resource.UserMessageID),
		RunID:          read(fieldRun, resource.RunID),
	}
}

func (s *Source) resourceIs(key, text string) bool {
	value, ok := s.resource.Get(key)
	return ok && value.Str() == text
}
