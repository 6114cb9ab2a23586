package genaieventsconnector

import "strings"

var dvara = &source{name: "dvara", single: true}

func isDvaraAccessLog(r *record) bool {
	for _, logger := range []string{r.scope, r.text("logger_name")} {
		if strings.HasPrefix(logger, "ai.dvara.") && strings.HasSuffix(logger, "AccessLogFilter") {
			return true
		}
	}
	// A shipper may have dropped the logger's name. Other lines of a request share its fields, but the
	// latency is known only to the last.
	return r.has("latency_ms") && r.has("tokens_prompt", "tokens_total")
}

func readDvara(r *record) *event {
	model := r.text("model")
	if model == "" || r.is("method", "GET") || !isDvaraAccessLog(r) {
		return nil
	}
	operation := "chat"
	if strings.HasSuffix(r.text("path"), "/embeddings") {
		operation = "embeddings"
	}
	e := newModelCall(dvara, r, r.text("session_id"), operation, r.text("provider"), model)
	// A client may choose the trace id, in any form.
	if id := r.text("trace_id"); e.context.trace.IsEmpty() && id != "" {
		e.context.trace = digestOf(dvara.name, id).traceID()
	}
	e.putUsage(usage{input: r.count("tokens_prompt"), output: r.count("tokens_completion")})
	e.put("api_key", r.text("api_key"))
	e.put("cache_status", r.text("cache_status"))
	if r.count("status").n >= 400 || r.has("error_code") {
		e.fail(r.text("error_code", "status"), "")
	}
	return e
}
