package genaieventsconnector

import (
	"cmp"
	"strings"
)

var dagstack = &source{name: "dagstack"}

func readDagstack(r *record) *event {
	name, ok := strings.CutPrefix(r.name, "ai_agent.")
	if !ok {
		return nil
	}
	var e *event
	session := r.identity("conversation.id", keyConversationID, "session.id")
	tool := r.text(keyToolName, "mcp.tool.name")
	switch name {
	case "llm.request":
		e = newEvent(dagstack, r, roleOpener, "", session)
		e.pair = "model"
		e.put(keyProvider, r.text(keyProvider, "gen_ai.system"))
		e.copyFields(r, "gen_ai.")
	case "llm.retry":
		e = newEvent(dagstack, r, roleRetry, r.name, session)
		e.pair = "model"
		e.copyFields(r, "retry.")
	case "llm.response":
		e = conventionalModelCall(dagstack, r, session)
		e.pair = "model"
	case "tool.called":
		e = newEvent(dagstack, r, roleOpener, "", session)
		e.pair = "tool " + tool
		e.put(keyMCPServer, r.text("mcp.server.name"))
		e.copyFields(r, "gen_ai.tool.", "mcp.")
		e.unanswered = dagstackToolCall(r, session, tool)
	case "tool.returned":
		e = dagstackToolCall(r, session, tool)
		e.pair = "tool " + tool
	case "retrieval.requested":
		e = newEvent(dagstack, r, roleOpener, "", session)
		e.pair = "retrieval"
		e.copyFields(r, "rag.")
	case "retrieval.completed":
		e = newEvent(dagstack, r, roleStep, "retrieval", session)
		e.pair = "retrieval"
		e.put(keyOperation, "retrieval")
		e.copyFields(r, "rag.")
		e.lasted(r, "operation.duration_ms")
	case "iteration.started":
		e = newEvent(dagstack, r, roleOpener, "", session)
		e.pair = "iteration " + r.text("agent.iteration")
	case "iteration.completed":
		e = newEvent(dagstack, r, roleStep, strings.TrimSuffix("ai_agent.iteration."+r.text("agent.iteration"), "."), session)
		e.pair = "iteration " + r.text("agent.iteration")
	case "decision", "context.assembled":
		e = newEvent(dagstack, r, roleStep, r.name, session)
		e.copyFields(r, "prompt.")
	default:
		// session.completed among them, which only repeats the sums.
		return nil
	}
	e.copyFields(r, "agent.")
	if status := strings.ToLower(r.text("operation.status")); status == "error" || status == "failed" || status == "timeout" ||
		r.is("mcp.response.is_error", "true") {
		e.fail(cmp.Or(r.text(keyErrorType), "error"), r.text("error.message", "exception.message"))
	}
	run := r.identity("agent.run.id")
	putText(e.identity, "agent.run.id", run)
	e.turn = cmp.Or(run, e.context.trace.String())
	return e
}

func dagstackToolCall(r *record, session, tool string) *event {
	e := newToolCall(dagstack, r, session, tool, r.text("mcp.server.name"))
	e.copyFields(r, "gen_ai.tool.", "mcp.")
	return e
}
