package turn

import (
	"cmp"
	"slices"
	"strings"
	"time"
)

// Bounds of a record's maps.
const (
	MaxLabels      = 16
	maxMaskedKinds = 64
)

// Fold returns the record of a trace's spans, of which there must be at least one. A span may be given
// more than once. Where the root is missing and nothing failed, the status is rootless, which only the
// caller can know: StatusRunning or StatusIncomplete. Revision is left to the caller too.
func Fold(id TraceID, spans []Span, rootless Status) *Record {
	return fold(id, spans, rootless, nil)
}

// Explain says for each span that describes a call, or is skipped, whether Fold counts it, and why not.
func Explain(spans []Span) map[SpanID]Attribution {
	explained := notes{}
	fold(TraceID{}, spans, StatusRunning, explained)
	return explained
}

func fold(id TraceID, spans []Span, rootless Status, notes notes) *Record {
	for i := range spans {
		if spans[i].judges() {
			return foldJudged(id, spans, rootless, notes)
		}
	}
	return foldAll(id, spans, rootless, notes)
}

func foldAll(id TraceID, spans []Span, rootless Status, notes notes) *Record {
	t := newTree(spans)
	if mended := withClocksMended(t); mended != nil {
		t.release()
		t = newTree(mended)
	}
	defer t.release()
	root, _ := t.root()
	r := &Record{TraceID: id, Name: root.Name, Service: root.Service, SpanCount: len(t.byStart), Status: StatusOK, Cyclic: t.cyclic}
	r.addSpans(t, root, notes)
	r.addRows(t, notes)
	r.HasRAG = slices.ContainsFunc(r.Steps, func(s Step) bool { return s.Kind == KindRetrieval && s.Operation == OperationQuery })
	r.ToolCalls = len(r.Tools)
	r.addCalls()
	r.addToolSets(t)
	r.addAttributes(t, root)
	r.addStatus(t, rootless)
	r.addErrors(t)
	r.addDoubts(t)
	r.addCases(t)
	r.SetupOnly = len(r.Calls) == 0 && isSetupOnly(t)
	return r
}

// addRows finds the calls, tool calls and steps, and whose they are.
func (r *Record) addRows(t *tree, notes notes) {
	_, severalTenants := t.agreedTenant()
	senders := t.bySender()
	r.Shared = severalTenants || senders != nil
	// Beside one token, spans that name no tenant may be a gateway's, which repeat the same calls.
	if senders != nil && severalTenants {
		r.addRowsOfSenders(senders, notes)
		return
	}
	r.AgentRuns = agentRuns(t)
	r.Steps = steps(t, notes)
	r.Tools = toolCalls(t, r.Steps, notes)
	calls := modelGroups(t, notes)
	r.Calls = modelCalls(calls)
	r.addDocuments(t)
	r.addRequests(calls)
	r.addOwners(t)
}

// addSpans takes from every span what belongs to the turn as a whole. The root speaks first.
func (r *Record) addSpans(t *tree, root *node, notes notes) {
	var start, end int64
	identity := &r.Identity
	if !root.Skipped {
		identity.Fill(root.Identity)
		r.addLabels(root.Labels)
	}
	for i := range t.byStart {
		n := &t.byStart[i]
		if n.Start != 0 {
			start, end = cmp.Or(start, n.Start), max(end, n.End)
		}
		if n.Skipped {
			notes.add(n, Attribution{Reason: reasonSkipped})
			continue
		}
		identity.Fill(n.Identity)
		r.addLabels(n.Labels)
		r.addMasked(n.Masked)
	}
	r.ConversationID = cmp.Or(r.ConversationID, r.SessionID)
	r.Start, r.DurationMs = instant(start), millis(end-start)
}

// Fill gives each empty member the value that other has, which may be nil.
func (id *Identity) Fill(other *Identity) {
	if other == nil {
		return
	}
	id.ConversationID = cmp.Or(id.ConversationID, other.ConversationID)
	id.SessionID = cmp.Or(id.SessionID, other.SessionID)
	id.UserID = cmp.Or(id.UserID, other.UserID)
	id.TenantID = cmp.Or(id.TenantID, other.TenantID)
	id.APIKey = cmp.Or(id.APIKey, other.APIKey)
	id.UserMessageID = cmp.Or(id.UserMessageID, other.UserMessageID)
	id.RunID = cmp.Or(id.RunID, other.RunID)
}

func (r *Record) addLabels(labels map[string]string) {
	if len(labels) == 0 || len(r.Labels) >= MaxLabels {
		return
	}
	if r.Labels == nil {
		r.Labels = make(map[string]string, len(labels))
	}
	for name, value := range labels {
		r.Labels[name] = cmp.Or(r.Labels[name], value)
	}
}

func (r *Record) addMasked(found []string) {
	previous := ""
	for _, entry := range found {
		kind, _, _ := strings.Cut(entry, ":")
		if kind == previous || len(r.Masked) >= maxMaskedKinds && r.Masked[kind] == 0 {
			continue
		}
		if r.Masked == nil {
			r.Masked = map[string]int{}
		}
		r.Masked[kind]++
		previous = kind
	}
}

// addCalls totals the calls. The turn's model is that of its last generation, which gave the answer.
func (r *Record) addCalls() {
	var main *Call
	for i := range r.Calls {
		call := &r.Calls[i]
		r.Usage = call.Add(r.Usage)
		r.Retries += call.Retries
		r.FinishReason = cmp.Or(call.FinishReason, r.FinishReason)
		r.addModel(call.Model)
		if main == nil || prominence(call) >= prominence(main) {
			main = call
		}
	}
	r.ModelCalls, r.TotalTokens = len(r.Calls), r.Total()
	if main != nil {
		r.Provider, r.Model = main.Provider, main.Model
	}
}

func prominence(call *Call) int {
	rank := 0
	for _, holds := range []bool{call.Model != "", generates(call.Operation), call.Status != StatusError} {
		rank <<= 1
		if holds {
			rank++
		}
	}
	return rank
}

// maxModels bounds Record.Models. Each call still names its own.
const maxModels = 64

// addModel lists a model once. A failed call knows only the alias of the model that a later call names in full.
func (r *Record) addModel(model string) {
	if model == "" {
		return
	}
	for i, listed := range r.Models {
		if listed == model || isDated(listed, model) {
			return
		}
		if isDated(model, listed) {
			r.Models[i] = model
			return
		}
	}
	if len(r.Models) < maxModels {
		r.Models = append(r.Models, model)
	}
}

func instant(unixNanos int64) time.Time { return time.Unix(0, unixNanos).UTC() }

// millis keeps microseconds, which print short.
func millis(nanos int64) float64 { return float64(nanos/1e3) / 1e3 }

// notes collects attributions. A nil one collects nothing.
type notes map[SpanID]Attribution

func (ns notes) add(n *node, attribution Attribution) {
	if ns != nil {
		ns[n.ID] = attribution
	}
}

func (ns notes) addGroups(groups []*group) {
	if ns == nil {
		return
	}
	for _, g := range groups {
		for i, m := range g.members {
			attribution := Attribution{Kind: m.Kind, Counted: i == 0, Reason: m.reason}
			if i > 0 {
				attribution.Repeats = g.counted().ID
			}
			ns[m.ID] = attribution
		}
	}
}
