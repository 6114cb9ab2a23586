package api

import (
	"encoding/json"
	"maps"
	"net/http"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/google/jsonschema-go/jsonschema"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"
)

// description is openapi.yaml, made strict: a reply may have no member that its schema does not name.
type description struct {
	schemas    object
	operations map[string]object // by "METHOD /path"
	mux        *http.ServeMux
	compiled   sync.Map
}

var described = sync.OnceValue(func() *description {
	data, err := os.ReadFile("../../openapi.yaml")
	var document object
	if err == nil {
		err = yaml.Unmarshal(data, &document)
	}
	if err != nil {
		panic(err)
	}
	tighten(document, false)
	d := &description{schemas: document["components"].(object)["schemas"].(object), operations: map[string]object{}, mux: http.NewServeMux()}
	for path, item := range document["paths"].(object) {
		for method, operation := range item.(object) {
			d.operations[strings.ToUpper(method)+" "+path] = operation.(object)
			d.mux.Handle(strings.ToUpper(method)+" "+prefix+path, http.NotFoundHandler())
		}
	}
	return d
})

func tighten(value any, inAllOf bool) {
	switch value := value.(type) {
	case []any:
		for _, element := range value {
			tighten(element, inAllOf)
		}
	case object:
		for key, member := range value {
			tighten(member, key == "allOf")
		}
		target, _ := value["$ref"].(string)
		if name, ok := strings.CutPrefix(target, "#/components/schemas/"); ok {
			if value["$ref"] = "#/$defs/" + name; !inAllOf {
				value["unevaluatedProperties"] = false
			}
		}
	}
}

func ref(name string) object {
	return object{"$ref": "#/$defs/" + name, "unevaluatedProperties": false}
}

func checkSchema(t *testing.T, schema object, body []byte) {
	t.Helper()
	key, err := json.Marshal(schema)
	require.NoError(t, err)
	compiled, ok := described().compiled.Load(string(key))
	if !ok {
		whole, err := json.Marshal(object{"allOf": []any{schema}, "$defs": described().schemas})
		require.NoError(t, err)
		var parsed jsonschema.Schema
		require.NoError(t, json.Unmarshal(whole, &parsed))
		compiled, err = parsed.Resolve(nil)
		require.NoError(t, err)
		described().compiled.Store(string(key), compiled)
	}
	var value any
	require.NoError(t, json.Unmarshal(body, &value))
	require.NoError(t, compiled.(*jsonschema.Resolved).Validate(value), "openapi.yaml does not describe %.2000s", body)
}

func checkReply(t *testing.T, request *http.Request, status int, body []byte) {
	t.Helper()
	schema := ref("Error")
	if status == http.StatusOK {
		_, pattern := described().mux.Handler(request)
		schema = described().operations[strings.Replace(pattern, prefix, "", 1)]
		for _, key := range []string{"responses", "200", "content", jsonType, "schema"} {
			require.Contains(t, schema, key, pattern)
			schema = schema[key].(object)
		}
	}
	checkSchema(t, schema, body)
}

func TestDocumentNamesEveryRouteAndNoOther(t *testing.T) {
	documented := slices.Collect(maps.Keys(described().operations))
	assert.ElementsMatch(t, documented, slices.Collect(maps.Keys(newFixture(t).api.routes())))
}

// The fixture checks each reply, so this reaches every route that reads, on an empty store and a full one.
func TestEveryReadRouteAnswersAsDescribed(t *testing.T) {
	f := newFixture(t)
	const required = "?conversation_id=c/1&target_model=small&name=go.memory.used"
	for _, full := range []bool{false, true} {
		if full {
			f.shop().log(recently, 9, "hello [conv=c/1]")
		}
		for route, operation := range described().operations {
			path, reads := strings.CutPrefix(route, "GET ")
			if !reads || strings.HasSuffix(path, "/stream") {
				continue
			}
			query, want := "", http.StatusOK
			if encoded, _ := json.Marshal(operation["parameters"]); strings.Contains(string(encoded), `"required":true`) {
				query = required
				switch path {
				case "/usage/what-if":
					query = "?target_model=small"
				case "/scores/agreement":
					query = "?person=thumb"
				case "/datasets/cases", "/datasets/export":
					query, want = "?dataset=none", http.StatusNotFound
				}
			} else if path == "/compare" {
				query = "?a=model:small&b=model:large"
			} else if strings.HasSuffix(path, "/export") {
				query = "?format=json"
			}
			if strings.Contains(path, "{trace_id}") && !full || path == "/evaluators/turns" {
				want = http.StatusNotFound
			}
			got := f.do(http.MethodGet, prefix+strings.Replace(path, "{trace_id}", traceID(1).String(), 1)+query, "")
			assert.Equal(t, want, got.status, "%s: %s", route, got.body)
		}
	}
}
