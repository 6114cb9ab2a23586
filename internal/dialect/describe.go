package dialect

import (
	"slices"
	"strconv"
	"strings"

	"go.opentelemetry.io/collector/pdata/plog"
)

// Role is what an attribute holds.
type Role uint8

// The roles. All but the first three outlast the policy that drops content.
const (
	RoleUnknown Role = iota
	RoleContent
	// RoleDiagnostic is an error's text, which may quote content.
	RoleDiagnostic
	// RoleStructural is a name, a kind or a status.
	RoleStructural
	// RoleOpaque is an id or a model, which may resemble a card or a phone number by chance.
	RoleOpaque
	// RoleCount is in a namespace of numbers, and is structure as long as its value is one.
	RoleCount
	// RoleUsage is token counts in one value, as JSON or as a map.
	RoleUsage
	RoleIdentity
	RoleAPIKey
)

// structureKeys lists keys by role, as contentKeys does by slot.
type structureKeys map[Role]string

// Place is the part of an exchange that a value belongs to.
type Place uint8

// The places. An input or an output is a tool's on a tool span, and else the model's.
const (
	PlaceOther Place = iota
	PlacePrompt
	placeCompletion
	placeToolArgument
	placeToolResult
	placeInput
	placeOutput
	// placeToolMessage is a result in a prompt, and the arguments on the tool's own span.
	placeToolMessage
)

// Label returns the name of the place in masking.found.
func (p Place) Label(onTool bool) string {
	switch {
	case p == placeToolArgument, onTool && (p == placeInput || p == placeToolMessage):
		return "tool_argument"
	case p == placeToolResult, p == placeToolMessage, onTool && p == placeOutput:
		return "tool_result"
	case p == PlacePrompt, p == placeInput:
		return "prompt"
	case p == placeCompletion, p == placeOutput:
		return "completion"
	}
	return "other"
}

// Key is what the dialects say an attribute holds.
type Key struct {
	Role  Role
	Place Place
	// Generic marks a content key that other software uses too, such as "input".
	Generic bool
	// OpenEnded marks a key whose end the application chose.
	OpenEnded bool
	// List and Index place a key in a flattened list of messages, such as gen_ai.prompt.3.role.
	List  string
	Index int
}

func (t *tables) addStructure(d *dialect) {
	for role, list := range d.structure {
		for _, key := range expand(list) {
			if start, ok := strings.CutSuffix(key, "*"); ok {
				t.openEnded[start] = Key{Role: role, OpenEnded: true}
			} else {
				t.described[key] = Key{Role: role}
			}
		}
	}
}

// DescribeKey says what an attribute holds. It is too slow to call for every attribute: remember its answers.
func DescribeKey(key string) Key {
	if fact, ok := strings.CutPrefix(key, recordPrefix); ok {
		return Key{Role: roleOfFact(strings.TrimPrefix(fact, "span."))}
	}
	general := generalise(key)
	description, exact := index.described[general]
	for end := len(general); !exact && !description.OpenEnded && end > 0; end-- {
		description = index.openEnded[general[:end]] // the longest start wins
	}
	for _, list := range index.slots[slotFlatRequest] {
		if rest, ok := strings.CutPrefix(key, list.key+"."); ok {
			number, _, _ := strings.Cut(rest, ".")
			if i, err := strconv.ParseUint(number, 10, 31); err == nil {
				description.List, description.Index = list.key, int(i)
			}
		}
	}
	return description
}

func roleOfFact(name string) Role {
	if member, ok := strings.CutPrefix(name, scoreGroup); ok {
		return roleOfScoreFact(member)
	}
	switch f := mappable[name]; {
	case f.isIdentity():
		return f.role()
	case hasAnySuffix(name, "_id", "model", "models", "_hash"):
		return RoleOpaque
	}
	return RoleStructural
}

// generalise replaces each index in a key with N.
func generalise(key string) string {
	parts := strings.Split(key, ".")
	for i, part := range parts {
		if part != "" && len(part) < 10 && strings.Trim(part, "0123456789") == "" {
			parts[i] = "N"
		}
	}
	return strings.Join(parts, ".")
}

// IsGenAIName reports whether the name of an event or a key is in a GenAI namespace.
func IsGenAIName(name string) bool {
	return slices.ContainsFunc(index.eventPrefixes, func(prefix string) bool { return strings.HasPrefix(name, prefix) })
}

// PlaceOfEvent returns the place of the content in an event of this name.
func PlaceOfEvent(name string) Place {
	switch {
	case strings.HasSuffix(name, "tool.message"):
		return placeToolMessage
	case strings.HasSuffix(name, "tool_result"):
		return placeToolResult
	case IsMessageEvent(name) || strings.HasSuffix(name, "prompt"):
		return PlacePrompt
	case hasAnySuffix(name, "gen_ai.choice", "completion", "completion.chunk"):
		return placeOutput
	}
	if keys := index.events[name]; len(keys) > 0 {
		return keys[0].slot.place()
	}
	return PlaceOther
}

// Record is what the dialects say of a log record.
type Record struct {
	GenAI, Tool bool
	// Place is that of its content.
	Place Place
}

// DescribeRecord reads a log record's names and marks.
func DescribeRecord(record plog.LogRecord, scope string) Record {
	name, operation := record.EventName(), ""
	genAI := IsGenAIName(name)
	for key, value := range record.Attributes().All() {
		switch key {
		case "event.name", "otel.event.name":
			name = value.Str()
			key = name
		case "gen_ai.operation.name":
			operation = value.Str()
		}
		genAI = genAI || IsGenAIName(key)
	}
	described := Record{
		GenAI: genAI, Place: PlaceOfEvent(name),
		Tool: hasAnySuffix(name, "tool_call", "tool_result") || hasAnySuffix(operation, "execute_tool", "tool_call"),
	}
	for _, d := range index.dialects {
		if d.isRecord == nil {
			continue
		}
		if place, ok := d.isRecord(record, scope); ok {
			described.GenAI, described.Place = true, max(place, described.Place)
		}
	}
	return described
}
