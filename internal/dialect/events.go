package dialect

import (
	"github.com/otelcolgenai/otelcol-genai/internal/message"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const (
	// KeyDerived marks a span that was made from log events. Its usage is already normalised.
	KeyDerived = "genai_events.derived"
	// KeyCountedIn marks a sender's span whose call was already made from log events, in another trace.
	KeyCountedIn = "genai_events.counted_in"
	// KeyAside marks a call that an agent made for itself.
	KeyAside = "genai_events.aside"
)

// events reads the marks of the genai_events connector.
var events = dialect{
	marks: []string{KeyDerived, KeyCountedIn},
	structure: structureKeys{
		RoleOpaque: "genai_events.counted_in",
		RoleCount:  "genai_events.{derived,aside}",
	},
	amend: func(attributes message.Object, content *message.Content) {
		content.Aside = content.Aside || attributes[KeyAside] != nil
	},
	read: func(r *reading) {
		if r.attribute(KeyCountedIn) != "" {
			r.skipped = true
			r.decide(turn.KindOther, "")
		}
		if isTrue(r.attribute(KeyDerived)) {
			r.derived, r.normalised = true, true
			r.decideByOperation(r.text(fieldOperation))
		}
	},
}
