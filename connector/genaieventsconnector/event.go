package genaieventsconnector

import (
	"cmp"
	"slices"
	"sort"
	"strings"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/logview"
)

const (
	keyDerived   = "genai_events.derived"
	keyJoined    = "genai_events.joined"
	keyCountedIn = "genai_events.counted_in"
	keyAside     = dialect.KeyAside

	keyOperation      = "gen_ai.operation.name"
	keyProvider       = "gen_ai.provider.name"
	keyRequestModel   = "gen_ai.request.model"
	keyResponseID     = "gen_ai.response.id"
	keyFinishReasons  = "gen_ai.response.finish_reasons"
	keyConversationID = "gen_ai.conversation.id"
	keyInputMessages  = "gen_ai.input.messages"
	keyOutputMessages = "gen_ai.output.messages"
	keyToolName       = "gen_ai.tool.name"
	keyToolCallID     = "gen_ai.tool.call.id"
	keyToolArguments  = "gen_ai.tool.call.arguments"
	keyToolResult     = "gen_ai.tool.call.result"
	keyMCPServer      = "mcp.server"
	keyMCPMethod      = "mcp.method.name"
	keyMCPTransport   = "mcp.transport"
	keyAgentName      = "gen_ai.agent.name"
	keyRetries        = "http.request.resend_count"
	keyErrorType      = "error.type"

	methodCallTool = "tools/call"
)

// source is one emitter's vocabulary of events.
type source struct {
	name string
	// prompts is set where a turn without an id runs from one prompt to the next.
	prompts bool
	// single is set where each event is a whole request, and so a turn of its own.
	single bool
}

// readers each return nil for a record that is not theirs, or that tells of nothing worth a span.
var readers = []func(*record) *event{readClaudeCode, readCodex, readGeminiCLI, readQwenCode, readDagstack, readDetails, readDvara}

// role is what an event does in its turn.
type role int

const (
	rolePrompt role = iota
	roleModel
	roleTool
	// roleStep gives a span that is neither a model call nor a tool call.
	roleStep
	// roleOpener gives no span. It lends its start and attributes to the event that completes its pair.
	roleOpener
	// roleRetry gives a step, and counts as a retry of the event that completes its pair.
	roleRetry
	// roleSupplement lends its attributes to the nearest call in its batch with the same pair, or details.
	roleSupplement
	// roleConnection gives no span. It names the transport of an MCP server for the rest of its session.
	roleConnection
	// roleDelegation gives no span. The events of its delegate join its turn from then on.
	roleDelegation
)

// event is a log record in the conventions' terms.
type event struct {
	source   *source
	role     role
	id       digest
	resource pcommon.Resource
	// context is the record's own trace and span, if any.
	context place
	session string
	// run tells apart the processes of one session, where their ids of prompts repeat.
	run string
	// turn is the agent's id of the prompt, if any.
	turn string
	// delegate is the session of the subagent that a delegation sets to work.
	delegate string
	// onlyPrompt is set where the run has one prompt, and alone on an event that is a turn of its own.
	onlyPrompt, alone bool
	// bySubagent is set on what a subagent said, which is not the turn's answer.
	bySubagent bool
	// standIn is set on an event that was read from a span. The call's log record goes beneath it.
	standIn bool
	// pair ties together the events of one call, and details a call and a supplement that knows only its counts.
	pair, details string
	// calls name the spans that may describe the same call.
	calls []sightingKey
	// unanswered is set on an opener or a retry that is a call in itself if nothing completes it.
	unanswered *event

	// sender is the tenant that a token fixed. No sender's events join another's turn.
	sender string

	name       string
	start, end pcommon.Timestamp
	// identity is what the turn's root takes over.
	identity, attributes pcommon.Map
	failed               bool
	message              string
}

// readEvents returns the events among the logs, oldest first.
func readEvents(logs plog.Logs, now time.Time) []*event {
	var events []*event
	for _, resource := range logs.ResourceLogs().All() {
		for _, scope := range resource.ScopeLogs().All() {
			if logview.HasSpans(scope.Scope()) {
				continue
			}
			for _, log := range scope.LogRecords().All() {
				r := newRecord(log, resource.Resource(), scope.Scope().Name(), now)
				for _, read := range readers {
					if e := read(r); e != nil {
						events = append(events, e)
						break
					}
				}
			}
		}
	}
	sortEvents(events)
	return applySupplements(events)
}

func sortEvents(events []*event) {
	slices.SortStableFunc(events, func(a, b *event) int { return cmp.Compare(a.end, b.end) })
}

// applySupplements merges each supplement into its call. One whose call is in another batch becomes a
// step if it has a name, so that its text is not lost.
func applySupplements(events []*event) []*event {
	type pairing struct{ session, pair string }
	pairingOf := func(e *event) pairing { return pairing{e.session, cmp.Or(e.details, e.pair)} }
	calls := map[pairing][]*event{}
	for _, e := range events {
		if key := pairingOf(e); e.role == roleModel && key.pair != "" {
			calls[key] = append(calls[key], e)
		}
	}
	return slices.DeleteFunc(events, func(e *event) bool {
		if e.role != roleSupplement {
			return false
		}
		if call := nearest(calls[pairingOf(e)], e.end); call != nil {
			if textOf(call.attributes, keyAside) != "" {
				e.attributes.Remove(keyOutputMessages)
			}
			copyMissing(e.attributes, call.attributes)
			return true
		}
		e.role, e.pair = roleStep, ""
		return e.name == ""
	})
}

// maxSupplementGap is how far a supplement may be from its call's end. One further off is of a call in another batch.
const maxSupplementGap = time.Second

// nearest returns the call that ended closest to a time, or nil. The calls are in order of time.
func nearest(calls []*event, at pcommon.Timestamp) (found *event) {
	next := sort.Search(len(calls), func(i int) bool { return calls[i].end >= at })
	least := maxSupplementGap
	for _, call := range calls[max(next-1, 0):min(next+1, len(calls))] {
		if gap := call.end.AsTime().Sub(at.AsTime()).Abs(); gap <= least {
			found, least = call, gap
		}
	}
	return found
}

func newEvent(s *source, r *record, role role, name, session string) *event {
	at := r.time()
	e := &event{
		source: s, role: role, name: name, session: session, id: r.digest(), resource: r.resource, context: r.context(),
		sender: dialect.FixedTenant(r.resource), alone: s.single, start: at, end: at, identity: pcommon.NewMap(), attributes: pcommon.NewMap(),
	}
	putText(e.identity, keyConversationID, session)
	putText(e.identity, "session.id", r.identity("session.id", "session_id"))
	putText(e.identity, "user.id", r.identity("user.account_uuid", "user.account_id", "user.id", "enduser.id", "user.email", "installation.id"))
	putText(e.identity, "tenant.id", r.identity("tenant.id", "tenant_id", "organization.id"))
	return e
}

func newPrompt(s *source, r *record, session string) *event {
	e := newEvent(s, r, rolePrompt, "user_prompt", session)
	e.put(keyOperation, "user_prompt")
	e.put(keyInputMessages, textMessage("user", r.content("prompt")))
	return e
}

func newModelCall(s *source, r *record, session, operation, provider, model string) *event {
	e := newEvent(s, r, roleModel, strings.TrimSpace(operation+" "+model), session)
	e.put(keyOperation, operation)
	e.put(keyProvider, provider)
	e.put(keyRequestModel, model)
	e.lasted(r, "duration_ms", "operation.duration_ms", "latency_ms")
	return e
}

// newToolCall takes the server from a name of the form mcp__server__tool where none is given.
func newToolCall(s *source, r *record, session, tool, server string) *event {
	e := newEvent(s, r, roleTool, strings.TrimSpace("execute_tool "+tool), session)
	if rest, ok := strings.CutPrefix(tool, "mcp__"); ok && server == "" {
		server, _, _ = strings.Cut(rest, "__")
	}
	e.put(keyOperation, "execute_tool")
	e.put(keyToolName, tool)
	if server != "" {
		e.put(keyMCPServer, server)
		e.put(keyMCPMethod, methodCallTool)
	}
	e.lasted(r, "duration_ms", "operation.duration_ms")
	return e
}

// newRefusal is a tool call that the user or a policy did not let run.
func newRefusal(s *source, r *record, session string) *event {
	e := newEvent(s, r, roleStep, "tool_decision", session)
	e.put("approval.decision", "denied")
	e.put("approval.name", r.text("tool_name"))
	e.put("approval.source", r.text("source"))
	return e
}

func (e *event) put(key, text string) { putText(e.attributes, key, text) }

func (e *event) key() sightingKey { return newSightingKey("event", string(e.id[:])) }

func (e *event) putFirstToken(r *record) {
	if ms, ok := r.number("ttft_ms"); ok {
		e.attributes.PutDouble("gen_ai.response.time_to_first_chunk", ms/1000)
	}
}

// lasted moves the start back, as a call is logged when it ends.
func (e *event) lasted(r *record, keys ...string) {
	if ms, ok := r.number(keys...); ok {
		if length := pcommon.Timestamp(ms * float64(time.Millisecond)); length < e.end {
			e.start = e.end - length
		}
	}
}

func (e *event) fail(errorType, message string) {
	e.failed, e.message = true, message
	e.put(keyErrorType, cmp.Or(errorType, "_OTHER"))
}

// copyFields copies the record's fields that have one of the prefixes, except usage, which is normalised.
func (e *event) copyFields(r *record, prefixes ...string) {
	from := []pcommon.Map{r.log.Attributes()}
	if r.hasBody {
		from = append(from, r.body)
	}
	for _, fields := range from {
		for key, value := range fields.All() {
			wanted := slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(key, prefix) })
			if wanted && !strings.HasPrefix(key, "gen_ai.usage.") {
				putMissing(e.attributes, key, value)
			}
		}
	}
}

func putText(to pcommon.Map, key, text string) {
	if text != "" {
		to.PutStr(key, text)
	}
}

func putMissing(to pcommon.Map, key string, value pcommon.Value) {
	if _, taken := to.Get(key); !taken && value.Type() != pcommon.ValueTypeEmpty {
		value.CopyTo(to.PutEmpty(key))
	}
}

func copyMissing(from, to pcommon.Map) {
	for key, value := range from.All() {
		putMissing(to, key, value)
	}
}
