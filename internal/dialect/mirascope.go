package dialect

// mirascope reads Mirascope, whose cache and reasoning counts are only in a document of usage.
var mirascope = dialect{
	name:      "Mirascope",
	scopes:    []string{"^mirascope"},
	structure: structureKeys{RoleUsage: "mirascope.response.usage"},
	read: func(r *reading) {
		// A span that resumes a response repeats the usage of the call beneath it.
		if r.has(fieldOperation) {
			r.embed(r.usageDocument("mirascope.response.usage"))
		}
	},
}
