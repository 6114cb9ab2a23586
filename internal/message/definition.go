package message

import (
	"strings"

	"github.com/tidwall/gjson"
)

// Definition is a tool as a model is told of it, or as an MCP server lists it.
type Definition struct {
	Name        string `json:"name"`
	Description string `json:"description,omitempty"`
	// Schema is that of the arguments, as JSON without blanks.
	Schema string `json:"schema,omitempty"`
}

// Members that lead to definitions, and those that hold a definition's schema.
var (
	definitionHolders = []string{"tools", "result", "function", "functionDeclarations", "function_declarations", "toolSpec", "custom", "data"}
	schemaMembers     = []string{
		"parameters", "inputSchema", "input_schema", "parametersJsonSchema", "parameters_json_schema", "params_json_schema",
	}
)

// Definitions appends the tools that some JSON defines: one, a list, or the answer to tools/list. A list may have names alone.
func Definitions(found []Definition, json string) []Definition {
	return appendDefinitions(found, gjson.Parse(json), 0)
}

func appendDefinitions(found []Definition, value gjson.Result, depth int) []Definition {
	switch {
	case depth > maxDepth:
	case value.IsArray():
		value.ForEach(func(_, element gjson.Result) bool {
			found = appendDefinitions(found, element, depth+1)
			return true
		})
	case value.IsObject():
		fields := value.Map()
		if name := fields["name"].Str; name != "" {
			return append(found, Definition{Name: name, Description: fields["description"].Str, Schema: schemaOf(fields)})
		}
		for _, member := range definitionHolders {
			if inner := fields[member]; inner.Type == gjson.JSON {
				return appendDefinitions(found, inner, depth+1)
			}
		}
	case depth > 0 && value.Str != "" && !strings.ContainsAny(value.Str, " {("):
		return append(found, Definition{Name: value.Str})
	case value.Type == gjson.String:
		return appendDefinitions(found, gjson.Parse(value.Str), depth+1)
	}
	return found
}

func schemaOf(fields map[string]gjson.Result) string {
	for _, member := range schemaMembers {
		schema := fields[member]
		if schema.Type == gjson.String {
			schema = gjson.Parse(schema.Str)
		}
		if schema.IsObject() {
			return schema.Get("@ugly").Raw
		}
	}
	return ""
}
