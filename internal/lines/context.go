package lines

import (
	"strconv"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

func appendDefinitions(b []byte, tools []turn.Definition) []byte {
	if len(tools) == 0 {
		return append(b, "null"...)
	}
	return ListMember(b, "", tools, appendDefinition)
}

func appendDefinition(b []byte, d *turn.Definition) []byte {
	b = AppendString(append(b, `{"name":`...), d.Name)
	b = TextMember(b, `,"mcp_server":`, d.Server)
	b = TextMember(b, `,"version":`, d.Version)
	return append(numberMember(b, `,"tokens":`, d.Tokens), '}')
}

func contextMember(b []byte, c *turn.Context) []byte {
	if c == nil {
		return b
	}
	b = append(b, `,"context":`...)
	start := len(b)
	b = numberMember(b, `,"tool_definitions":`, c.Definitions)
	b = numberMember(b, `,"system":`, c.System)
	b = numberMember(b, `,"unseen":`, c.Unseen)
	b = numberMember(b, `,"history":`, c.History)
	b = ListMember(b, `,"tool_results":`, c.Results, appendResult)
	b = numberMember(b, `,"documents":`, c.Documents)
	b = numberMember(b, `,"attachments":`, c.Attachments)
	b = numberMember(b, `,"new_message":`, c.Message)
	b = numberMember(b, `,"replies":`, int64(c.Replies))
	b = numberMember(b, `,"hashes":`, int64(c.Hashes))
	if len(b) == start {
		return append(b, "{}"...)
	}
	b[start] = '{' // in place of the first member's comma
	return append(b, '}')
}

func appendResult(b []byte, r *turn.Result) []byte {
	b = strconv.AppendInt(append(b, `{"tokens":`...), r.Tokens, 10)
	b = TextMember(b, `,"tool":`, r.Tool)
	b = TextMember(b, `,"mcp_server":`, r.Server)
	if r.New {
		b = append(b, `,"new":true`...)
	}
	return append(b, '}')
}
