package evaluator

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"strings"

	"github.com/google/jsonschema-go/jsonschema"
)

// compileSchema refuses what the validator would fail every answer for, or would never finish.
func compileSchema(text json.RawMessage) (*jsonschema.Resolved, error) {
	if len(text) == 0 {
		text = json.RawMessage("true")
	}
	var schema jsonschema.Schema
	var tree any
	if err := errors.Join(json.Unmarshal(text, &schema), json.Unmarshal(text, &tree)); err != nil {
		return nil, err
	}
	if draft := schema.Schema; draft != "" && draft != "https://json-schema.org/draft/2020-12/schema" && draft != "http://json-schema.org/draft-07/schema#" {
		return nil, errors.New("$schema must name draft 2020-12 or draft-07, or be left out")
	}
	places := map[string]map[string]any{}
	if err := collectObjects(tree, "#", places); err != nil {
		return nil, err
	}
	for place := range places {
		steps := maxSchemaSteps
		if !endsWithin(places, place, &steps) {
			return nil, errors.New("a $ref leads back to itself without going into a member or an item")
		}
	}
	return schema.Resolve(nil) // with no loader, it fetches nothing
}

// maxSchemaSteps bounds the schemas that apply to one value.
const maxSchemaSteps = 1000

// collectObjects lists each object by its JSON pointer.
func collectObjects(value any, place string, places map[string]map[string]any) (err error) {
	switch value := value.(type) {
	case []any:
		for i, element := range value {
			err = errors.Join(err, collectObjects(element, fmt.Sprint(place, "/", i), places))
		}
	case map[string]any:
		places[place] = value
		ref, _ := value["$ref"].(string)
		_, dynamic := value["$dynamicRef"].(string)
		_, rebased := value["$id"].(string)
		if dynamic || rebased && place != "#" || ref != "" && ref != "#" && !strings.HasPrefix(ref, "#/") {
			return errors.New("each reference must be a $ref from the schema's top, such as #/$defs/order")
		}
		for name, member := range value {
			err = errors.Join(err, collectObjects(member, place+"/"+strings.NewReplacer("~", "~0", "/", "~1").Replace(name), places))
		}
	}
	return err
}

// endsWithin follows the keywords that apply another schema to the same value.
func endsWithin(places map[string]map[string]any, place string, steps *int) bool {
	object := places[place]
	if *steps--; *steps < 0 {
		return false
	}
	var next []string
	if ref, ok := object["$ref"].(string); ok {
		target, _ := url.PathUnescape(ref)
		next = append(next, target)
	}
	for other := range places {
		rest, beneath := strings.CutPrefix(other, place+"/")
		keyword, _, _ := strings.Cut(rest, "/")
		depth, applies := inPlaceKeywords[keyword]
		if beneath && applies && strings.Count(rest, "/") == depth {
			next = append(next, other)
		}
	}
	for _, other := range next {
		if !endsWithin(places, other, steps) {
			return false
		}
	}
	return true
}

// inPlaceKeywords has 0 for a keyword that holds a schema, and 1 for one that holds several.
var inPlaceKeywords = map[string]int{
	"not": 0, "if": 0, "then": 0, "else": 0, "allOf": 1, "anyOf": 1, "oneOf": 1, "dependentSchemas": 1, "dependencies": 1,
}
