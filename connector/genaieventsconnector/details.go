package genaieventsconnector

import "cmp"

const detailsEvent = "gen_ai.client.inference.operation.details"

var details = &source{name: "operation-details", single: true}

func readDetails(r *record) *event {
	// Some emitters also write this event before the call, with the request alone.
	if r.name != detailsEvent || !r.has("gen_ai.usage.input_tokens", "gen_ai.usage.output_tokens", "gen_ai.usage.prompt_tokens",
		keyResponseID, keyFinishReasons, keyOutputMessages, keyErrorType) {
		return nil
	}
	return conventionalModelCall(details, r, r.identity(keyConversationID, "conversation.id", "session.id"))
}

// conventionalModelCall reads a record that already has the conventions' keys.
func conventionalModelCall(s *source, r *record, session string) *event {
	e := newModelCall(s, r, session, cmp.Or(r.text(keyOperation), "chat"), r.text(keyProvider, "gen_ai.system"),
		r.text(keyRequestModel, "gen_ai.response.model"))
	e.calls = []sightingKey{responseKey(r.text(keyResponseID))}
	e.putUsage(conventionalUsage(r))
	e.copyFields(r, "gen_ai.", "server.", "openai.")
	if r.has(keyErrorType) {
		e.fail(r.text(keyErrorType), r.text("error.message", "exception.message"))
	}
	return e
}
