package message

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tidwall/gjson"
)

// instructionMembers hold a request's system prompt beside its messages.
var instructionMembers = []string{"system", "instructions", "system_instruction", "systemInstruction"}

// SystemPart returns the part of a request in JSON that holds its system prompt, for Parse to read, or "".
// It decodes nothing, and reads no further than the first other message.
func SystemPart(request string) string { return systemPart(request, 0) }

func systemPart(json string, depth int) (part string) {
	switch c := (cursor{json: json}); {
	case depth > maxDepth:
	case c.peek() == '[':
		var leading []string
		for c.at++; c.more(); {
			found := systemPart(c.skip(), depth+1)
			if found == "" {
				break
			}
			leading = append(leading, found)
		}
		if part = strings.Join(leading, ","); len(leading) > 1 {
			part = "[" + part + "]"
		}
	case c.peek() == '{':
		if role, isMessage := roleOfJSON(json); isMessage {
			if role == RoleSystem {
				part = json
			}
			break
		}
		for c.at++; part == "" && c.more(); {
			if name, member := c.text(), c.skip(); slices.Contains(instructionMembers, name) && member != "null" {
				part = `{"role":"system","content":` + cmp.Or(gjson.Get(member, "parts").Raw, member) + "}"
			} else if name == "config" || slices.Contains(requestMembers, name) {
				part = systemPart(member, depth+1)
			}
		}
	}
	return part
}

func roleOfJSON(object string) (Role, bool) {
	// Most messages open with their role.
	if first := (cursor{json: object, at: strings.IndexByte(object, '{') + 1}); first.text() == "role" {
		if role, ok := RoleNamed(first.text()); ok {
			return role, true
		}
	}
	for _, path := range []string{"role", "messageType", "type", "kwargs.type", "id.@reverse.0"} {
		if role, ok := RoleNamed(gjson.Get(object, path).Str); ok {
			return role, true
		}
	}
	return "", false
}

// Unescaped returns the text of a JSON string, given what stands between its quotes.
func Unescaped(body string) string {
	if !strings.Contains(body, `\`) {
		return body
	}
	var text strings.Builder
	text.Grow(len(body))
	for {
		plain, rest, _ := strings.Cut(body, `\`)
		text.WriteString(plain)
		known := strings.IndexByte(`"\/nrt`, byteAt(rest, 0))
		if known < 0 {
			// What is left has rarer escapes, or none.
			return text.String() + gjson.Parse(`"`+body[len(plain):]+`"`).Str
		}
		text.WriteByte("\"\\/\n\r\t"[known])
		body = rest[1:]
	}
}

func byteAt(text string, i int) byte {
	if i < len(text) {
		return text[i]
	}
	return 0
}
