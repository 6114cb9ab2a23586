package demo

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"go.opentelemetry.io/collector/pdata/ptrace"

	shapes "github.com/otelcolgenai/otelcol-genai/internal/message"
)

// coder records all of each request, and its counts follow from that text. So it shows where tokens go.
var coder = &app{
	service: servicePrefix + "coding-agent", language: python, scope: "pydantic-ai", route: "/task", dialect: semconv,
	models: []model{sonnet}, scripts: reviewScripts,
	instructions: "You change code in a shop's repository.\n" +
		strings.Repeat("Read a file before you change it, keep each change small, and run the tests that cover it. ", 60),
}

// coderServers has the tools of each server. The coder never uses the browser.
var coderServers = []struct {
	*mcpServer
	tools string
}{
	{filesServer, "read_file edit_file list_directory search_files"},
	{githubServer, "get_issue list_commits get_job_log create_pull_request"},
	{&mcpServer{"browser", attributes{"network.transport": "pipe"}, 40 * ms}, `page_open page_close page_click page_type page_hover page_drag
		page_select page_scroll page_wait page_snapshot page_screenshot page_evaluate page_upload page_resize page_back page_tabs
		page_console page_network page_cookies page_dialog page_print page_keys`},
}

func definitionsOf(tools string) (list []attributes) {
	for name := range strings.FieldsSeq(tools) {
		about := func(what string) attributes {
			return attributes{"type": "string", "description": "The " + what + " for " + name + ". Give it exactly as an earlier result spelt it."}
		}
		list = append(list, attributes{
			"type": "function", "name": name,
			"description": "Does " + name + ". " + strings.Repeat("Use it only when the task calls for it, and read its answer before the next step. ", 4),
			"parameters": attributes{
				"type": "object", "required": []string{"target"},
				"properties": attributes{"target": about("target"), "value": about("value"), "options": about("options"), "reason": about("reason")},
			},
		})
	}
	return list
}

// request is what the coder sends next, and what the provider's cache holds of it.
type request struct {
	system string
	tools  []attributes
	cached int
}

func numbered(lines int, format string) string {
	var text strings.Builder
	for line := range lines {
		fmt.Fprintf(&text, format+"\n", line+1)
	}
	return text.String()
}

// coding plays a task. Before the third call, mischief may do something that costs the cache.
func coding(logLines int, mischief func(*trace, *request)) func(*Generator) *trace {
	return func(g *Generator) *trace {
		e := exchange{question: "The checkout test fails since yesterday. Find out why, and mend it.", answer: "A discount was rounded twice. I have mended it."}
		e.tools = []toolUse{
			{name: "get_job_log", server: githubServer, arguments: `{"target":"checkout"}`, result: numbered(logLines, "step %d: the basket's total was compared with the invoice")},
			{name: "read_file", server: filesServer, arguments: `{"target":"cart/total.py"}`, result: numbered(60+g.random.IntN(120), "total += round(lines[%d].price * discount, 2)")},
			{name: "edit_file", server: filesServer, arguments: `{"target":"cart/total.py","value":"round once"}`, result: "One file has changed."},
		}
		return g.stage(coder, e, func(t *trace) {
			r := &request{system: t.app.instructions + "\nThe task began at 09:00."}
			for _, server := range coderServers {
				listing := server.request("tools/list")
				listing["mcp.response.payload"] = asJSON(attributes{"tools": definitionsOf(server.tools)})
				t.span("tools/list", ptrace.SpanKindClient, listing, func(*span) { t.wait(server.latency) })
				r.tools = append(r.tools, definitionsOf(server.tools)...)
			}
			for round, use := range e.tools {
				if round == 2 && mischief != nil {
					mischief(t, r)
				}
				asked := message{role: "assistant", tool: &use, callID: t.token("call_", 12)}
				t.send(r, asked)
				t.history = append(t.history, message{role: "tool", text: t.useTool(use, asked.callID), tool: &use, callID: asked.callID})
			}
			t.send(r, message{role: "assistant", text: e.answer})
		})
	}
}

// send plays a call whose whole prompt goes to the cache.
func (t *trace) send(r *request, reply message) {
	call := modelCall{
		model: t.model, prompt: slices.Concat([]message{{role: "system", text: r.system}}, t.history), reply: &reply,
		responseID: t.token("resp_", 16), finishReason: "stop", output: int(150 * t.spread()), firstToken: t.about(t.model.firstToken),
	}
	call.input = shapes.Tokens(asJSON(r.tools))
	for _, m := range call.prompt {
		call.input += 30 + shapes.Tokens(m.text)
	}
	call.cacheRead, call.cacheWrite, r.cached = r.cached, call.input-r.cached, call.input
	t.history = append(t.history, reply)
	name, attrs := t.app.dialect.model(call)
	attrs["gen_ai.tool.definitions"] = asJSON(r.tools)
	t.span(name, ptrace.SpanKindClient, attrs, func(*span) { t.clock += call.firstToken + time.Duration(call.output)*t.model.perToken })
}

func tellsTheTime(_ *trace, r *request) {
	r.system, r.cached = strings.Replace(r.system, "09:00", "09:01", 1), shapes.Tokens(asJSON(r.tools))
}

func shufflesTools(_ *trace, r *request) {
	slices.Reverse(r.tools)
	r.cached = 0
}

func rewritesHistory(t *trace, r *request) {
	t.history[0].text = "Two files have been read. " + t.history[0].text
	r.cached = shapes.Tokens(asJSON(r.tools)) + shapes.Tokens(r.system)
}

func changesModel(t *trace, r *request) { t.model, r.cached = haiku, 0 }

func waitsForReview(t *trace, r *request) {
	t.clock += 7 * time.Minute
	r.cached = 0
}
