package otlpfile

// cloudWatchForm is a span as CloudWatch's aws/spans log group holds it, where AgentCore's spans go. The replies of
// Logs Insights and filter-log-events are wrappers that have it as a message.
var cloudWatchForm = form{
	name:    "CloudWatch spans",
	matches: func(o object) bool { return o.hasAll("durationnano", "starttimeunixnano") && isSpan(o) },
	read:    spanForm.read,
	printed: true,
}
