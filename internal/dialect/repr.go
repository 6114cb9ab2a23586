package dialect

import "strings"

// reprToJSON rewrites the Python repr of a dict, or of an object with keyword fields, as JSON. It serves
// usage objects, so it keeps strings only as far as keys need them. The result may be invalid.
func reprToJSON(repr string) string {
	var out strings.Builder
	for i := 0; i < len(repr); {
		switch c := repr[i]; {
		case c == '\'' || c == '"':
			out.WriteByte('"')
			for i++; i < len(repr) && repr[i] != c; i++ {
				if repr[i] == '\\' {
					i++
				} else if repr[i] != '"' && repr[i] >= ' ' {
					out.WriteByte(repr[i])
				}
			}
			out.WriteByte('"')
			i++
		case isWordByte(c):
			start := i
			for i < len(repr) && isWordByte(repr[i]) {
				i++
			}
			out.WriteString(reprWord(repr[start:i], repr[i:]))
		default:
			out.WriteByte(reprPunctuation(c))
			i++
		}
	}
	return out.String()
}

func isWordByte(c byte) bool {
	return c == '_' || c == '.' || c == '-' || c == '+' || c >= '0' && c <= '9' || c|0x20 >= 'a' && c|0x20 <= 'z'
}

func reprWord(word, rest string) string {
	switch {
	case strings.HasPrefix(rest, "("): // a class name
		return ""
	case word == "None":
		return "null"
	case word == "True" || word == "False":
		return strings.ToLower(word)
	case word[0] <= '9':
		return word
	}
	return `"` + word + `"`
}

func reprPunctuation(c byte) byte {
	switch c {
	case '(':
		return '{'
	case ')':
		return '}'
	case '=':
		return ':'
	}
	return c
}
