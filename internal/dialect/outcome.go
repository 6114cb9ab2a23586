package dialect

import (
	"slices"
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

func (r *reading) readOutcome(facts *turn.Span) {
	switch strings.ToLower(r.text(fieldStatus)) {
	case "error", "failed", "failure", "timeout":
		facts.Failed = true
	case "cancelled", "canceled", "aborted":
		facts.Cancelled = true
	}
	facts.Failed = facts.Failed || r.failed || r.has(fieldErrorType)
	facts.Cancelled = facts.Cancelled || r.finishReason() == finishCancelled || facts.Failed && r.raised(index.cancellations)
	facts.Paused = facts.Failed && r.raised(index.pauses)
	if facts.Cancelled || facts.Paused {
		facts.Failed = false
	}
	if facts.Failed {
		facts.ErrorType = r.fact(fieldErrorType)
	}
	if facts.Failed && facts.ErrorType == "" && r.kind != turn.KindOther {
		facts.ErrorType = bounded(r.errorCode())
	}
}

// raised reports whether the span ended in one of some exceptions. A message may quote an exception that
// caused another, so it counts only where the span names no type.
func (r *reading) raised(exceptions []string) bool {
	named := r.exceptionType()
	if r.has(fieldErrorType) && r.text(fieldErrorType) != "_OTHER" && r.text(fieldErrorType) != "Error" {
		named = r.text(fieldErrorType)
	}
	if slices.Contains(exceptions, named[strings.LastIndexByte(named, '.')+1:]) {
		return true
	}
	if named != "" && named != "Error" && !strings.HasPrefix(named, "*") { // JavaScript's and Go's plain errors
		return false
	}
	description := r.span.Status().Message()
	if description == "" {
		description = r.text(fieldErrorMessage)
	}
	return slices.ContainsFunc(exceptions, func(name string) bool {
		// A JavaScript stack follows the message.
		return strings.HasPrefix(description, name) || strings.Contains(description, "\n"+name+":")
	})
}

// exceptionType returns that of the last exception, which is the one that ended the span.
func (r *reading) exceptionType() string {
	for i := r.span.Events().Len() - 1; i >= 0; i-- {
		if kind, ok := r.span.Events().At(i).Attributes().Get("exception.type"); ok {
			return textOf(kind)
		}
	}
	return ""
}

// errorCode names a failure that has no error.type.
func (r *reading) errorCode() string {
	for _, key := range []string{"http.response.status_code", "http.status_code", "http_status", "status_code"} {
		if code := r.attribute(key); len(code) == 3 && code >= "400" {
			return code
		}
	}
	return r.exceptionType()
}

const finishCancelled = "cancelled"

// finishReasons maps the providers' words, without punctuation, to OpenAI's.
var finishReasons = func() map[string]string {
	reasons := map[string]string{}
	for reason, words := range map[string]string{
		"stop":           "stop endturn stopsequence complete completed eos eostoken finish finished",
		"tool_calls":     "toolcalls toolcall tooluse functioncall toolexecution",
		"length":         "length maxtokens maxoutputtokens modellength modelcontextwindowexceeded",
		"content_filter": "contentfilter contentfiltered safety refusal guardrailintervened blocklist prohibitedcontent recitation spii",
		finishCancelled:  "cancelled canceled abort aborted",
	} {
		for word := range strings.FieldsSeq(words) {
			reasons[word] = reason
		}
	}
	return reasons
}()

// finishReason returns the last reason of a list, a JSON array or a comma-joined string.
func (r *reading) finishReason() string {
	if !r.has(fieldFinishReason) {
		return ""
	}
	const wrapping = "[]()\"', "
	reasons := strings.TrimRight(r.text(fieldFinishReason), wrapping)
	reason := strings.ToLower(strings.Trim(reasons[strings.LastIndexByte(reasons, ',')+1:], wrapping))
	if isPlaceholder(reason) {
		return ""
	}
	return bounded(spellFinishReason(undoubled(reason)))
}

// spellFinishReason takes a reason in lower case, which may follow the name of its enum.
func spellFinishReason(reason string) string {
	if reason == "stop" || reason == "tool_calls" {
		return reason
	}
	reason = strings.TrimPrefix(reason[strings.LastIndexByte(reason, '.')+1:], "finish_reason_")
	if spelt, ok := finishReasons[withoutPunctuation(reason)]; ok {
		return spelt
	}
	return strings.ReplaceAll(reason, "-", "_")
}
