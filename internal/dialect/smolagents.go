package dialect

// smolagents reads what OpenInference passes on of Hugging Face's smolagents.
var smolagents = dialect{
	name:   "smolagents (OpenInference)",
	scopes: []string{"instrumentation.smolagents"},
	content: contentKeys{
		slotOtherPrompt: "smolagents.{task,additional_args}",
	},
	answerTools: []string{"final_answer"},
	read: func(r *reading) {
		// An agent that is not reset reports the usage of its earlier runs too.
		r.cumulative = r.attribute("openinference.span.kind") == "AGENT"
		if r.attribute("openinference.span.kind") == "LLM" {
			// The reply's model would lack the prefix that names the provider.
			reply := parseValue(r.content("output.value").Get("raw").String())
			r.embed(reply.Get("usage"))
			r.fallback(fieldResponseID, reply.Get("id").Str)
		}
	},
}
