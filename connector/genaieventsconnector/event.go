package genaieventsconnector

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/otelcolgenai/otelcol-genai/internal/logview"
)

const (
	keyDerived   = "genai_events.derived"
	keyJoined    = "genai_events.joined"
	keyCountedIn = "genai_events.counted_in"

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
	keyRetries        = "http.request.resend_count"
	keyErrorType      = "error.type"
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
var readers = []func(*record) *event{readClaudeCode, readCodex, readGeminiCLI, readDagstack, readDetails, readDvara}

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
	// roleSupplement lends its attributes to the call with the same pair in its batch.
	roleSupplement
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
	// turn is the agent's id of the prompt, if any.
	turn string
	// pair ties together the events of one call.
	pair string
	// calls name the spans that may describe the same call.
	calls []sightingKey
	// unanswered is set on an opener or a retry that is a call in itself if nothing completes it.
	unanswered *event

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
	slices.SortStableFunc(events, func(a, b *event) int { return cmp.Compare(a.end, b.end) })
	return applySupplements(events)
}

// applySupplements merges each supplement into its call. One whose call is in another batch becomes a
// step if it has a name, so that its text is not lost.
func applySupplements(events []*event) []*event {
	type pairing struct{ session, pair string }
	calls := map[pairing]*event{}
	for _, e := range events {
		if e.role == roleModel && e.pair != "" {
			calls[pairing{e.session, e.pair}] = e
		}
	}
	return slices.DeleteFunc(events, func(e *event) bool {
		if e.role != roleSupplement {
			return false
		}
		if call := calls[pairing{e.session, e.pair}]; call != nil {
			copyMissing(e.attributes, call.attributes)
			return true
		}
		e.role, e.pair = roleStep, ""
		return e.name == ""
	})
}

func newEvent(s *source, r *record, role role, name, session string) *event {
	at := r.time()
	e := &event{
		source: s, role: role, name: name, session: session, id: r.digest(), resource: r.resource, context: r.context(),
		start: at, end: at, identity: pcommon.NewMap(), attributes: pcommon.NewMap(),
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
		e.put("mcp.method.name", "tools/call")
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

// textMessage is the conventions' form of one message, or nothing for no text.
func textMessage(role, text string) string {
	if text == "" {
		return ""
	}
	var quoted strings.Builder
	encoder := json.NewEncoder(&quoted)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(text) // A string always encodes.
	return `[{"role":"` + role + `","parts":[{"type":"text","content":` + strings.TrimSpace(quoted.String()) + `}]}]`
}
