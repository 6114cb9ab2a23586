package message

import (
	"slices"
	"strings"

	"github.com/tidwall/gjson"
)

// instructionMembers hold a request's system prompt beside its messages.
var instructionMembers = []string{"system", "instructions", "system_instruction", "systemInstruction"}

// SystemPart returns the part of a request in JSON that holds its system prompt, for Parse to read, or "".
// It decodes nothing, and reads no further than the first other message.
func SystemPart(request string) string {
	return systemPart(gjson.Parse(request), 0)
}

func systemPart(value gjson.Result, depth int) (part string) {
	switch {
	case depth > maxDepth:
	case value.IsArray():
		var leading []string
		value.ForEach(func(_, element gjson.Result) bool {
			found := systemPart(element, depth+1)
			if found != "" {
				leading = append(leading, found)
			}
			return found != ""
		})
		if len(leading) > 0 {
			part = "[" + strings.Join(leading, ",") + "]"
		}
	case value.IsObject():
		if role, isMessage := roleOfJSON(value); isMessage {
			if role == RoleSystem {
				part = value.Raw
			}
			break
		}
		value.ForEach(func(name, member gjson.Result) bool {
			if slices.Contains(instructionMembers, name.Str) && member.Type != gjson.Null {
				part = `{"role":"system","content":` + firstRaw(member.Get("parts"), member) + "}"
			} else if name.Str == "config" || slices.Contains(requestMembers, name.Str) {
				part = systemPart(member, depth+1)
			}
			return part == ""
		})
	}
	return part
}

func firstRaw(preferred, other gjson.Result) string {
	if preferred.Exists() {
		return preferred.Raw
	}
	return other.Raw
}

func roleOfJSON(object gjson.Result) (Role, bool) {
	for _, path := range []string{"role", "messageType", "type", "kwargs.type", "id.@reverse.0"} {
		if role, ok := RoleNamed(object.Get(path).Str); ok {
			return role, true
		}
	}
	return "", false
}
