package otlpfile

// pythonForm is what ReadableSpan.to_json gives, and so what Python's console exporter prints. Programs that dump the
// same members themselves write ids and times as numbers.
var pythonForm = form{
	name:    "Python's console exporter",
	matches: func(o object) bool { return o.hasAll("context", "kind") && isSpan(o) },
	read:    spanForm.read,
	printed: true,
}
