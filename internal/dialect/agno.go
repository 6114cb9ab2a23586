package dialect

// agno reads what OpenInference passes on of Agno, which is each provider's own way of counting.
var agno = dialect{
	name:   "Agno (OpenInference)",
	advice: openInference.advice,
	scopes: []string{"openinference.instrumentation.agno"},
	read:   (*reading).countsAsProviderDoes,
}
