// Command fieldgen writes what follows from the tables of fields and units into the OpenAPI document, the pages' sources and
// the docs. Run it from the root of the repository.
package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"slices"
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const dashboard = "extension/dashboardextension/"

func main() {
	files, err := generate(".")
	if err != nil {
		log.Fatal(err)
	}
	for path, text := range files {
		if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
			log.Fatal(err)
		}
	}
}

// generate returns the text that each file should have.
func generate(root string) (map[string]string, error) {
	menus, err := menuTraits()
	if err != nil {
		return nil, err
	}
	files := map[string]string{root + "/" + dashboard + "web/src/api/fields.json": menus}
	for path, block := range map[string]string{
		dashboard + "openapi.yaml": schemas(), "docs/filters.md": docsTable(), "docs/pricing.md": unitsTable(),
	} {
		path = root + "/" + path
		if files[path], err = withBlock(path, block); err != nil {
			return nil, err
		}
	}
	return files, nil
}

// withBlock returns a file's text with a new block between the two lines that name this command.
func withBlock(path, block string) (string, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return "", err
	}
	lines := strings.SplitAfter(string(text), "\n")
	start := slices.IndexFunc(lines, func(line string) bool { return strings.Contains(line, "fieldgen: start") })
	end := slices.IndexFunc(lines, func(line string) bool { return strings.Contains(line, "fieldgen: end") })
	if start < 0 || end < start {
		return "", fmt.Errorf("%s lacks the lines that mark its generated part", path)
	}
	return strings.Join(slices.Replace(lines, start+1, end, block), ""), nil
}

// dimensions are the fields of text with a fixed name.
func dimensions() []*store.Field {
	return store.FieldsWhere(func(f *store.Field) bool { return !f.IsNumber() && !f.IsFamily() })
}

func schemas() string {
	var names, parameters strings.Builder
	for _, field := range dimensions() {
		fmt.Fprintf(&names, "        - %s\n", field.Name)
		if field.Filters() {
			fmt.Fprintf(&parameters, "        %s: {type: string}\n", field.Name)
		}
	}
	return "    Dimension:\n      type: string\n" +
		"      description: A field of text with a fixed name. multi_turn only groups conversations, and context_part the context.\n      enum:\n" + names.String() +
		"    Filter:\n      type: object\n      properties:\n" + parameters.String()
}

func menuTraits() (string, error) {
	type traits struct {
		Label   string       `json:"label"`
		Filters bool         `json:"filters"`
		Flag    bool         `json:"flag,omitempty"`
		Order   []string     `json:"order,omitempty"`
		Source  store.Source `json:"source,omitempty"`
	}
	var lines []string
	for _, field := range dimensions() {
		t := traits{Label: field.Label, Filters: field.Filters(), Flag: field.IsFlag(), Source: field.RowSource()}
		if !t.Flag {
			t.Order = field.Choices
		}
		object, err := json.Marshal(t)
		if err != nil {
			return "", err
		}
		lines = append(lines, fmt.Sprintf("  %q: %s", field.Name, object))
	}
	return "{\n" + strings.Join(lines, ",\n") + "\n}\n", nil
}

func docsTable() string {
	table := "| field | of | values |\n|---|---|---|\n"
	for _, field := range store.Fields {
		name, of, about := string(field.Name), cmp.Or(string(field.RowSource()), "turn"), field.About
		switch {
		case field.IsFamily():
			name += "<key>"
		case field.IsNumber():
			about = cmp.Or(about, "A number")
		case field.OfOwner != nil:
			of = "owner"
		case !field.Filters() && field.OfShare != nil:
			of = string(store.SourceContext)
		case !field.Filters():
			of = "conversation"
		}
		if field.Choices != nil {
			about = strings.TrimPrefix(about+": `"+strings.Join(field.Choices, "`, `")+"`", ": ")
		}
		if field.Alias != "" {
			name += "`, `" + field.Alias
		}
		table += fmt.Sprintf("| `%s` | %s | %s |\n", name, of, about)
	}
	return "\n" + table + "\n"
}

func unitsTable() string {
	table := "| unit | a rate is for | is a part of |\n|---|---|---|\n"
	amounts := map[int64]string{1: "one", 1000: "a thousand", 3600: "an hour", 1_000_000: "a million"}
	for _, unit := range slices.Concat(turn.Units[turn.UnitReasoning:turn.UnitReasoning+1], turn.Units[turn.FirstOtherUnit:]) {
		within := ""
		if unit.Within != nil {
			within = "`" + strings.Join(unit.Within, "`, `") + "`"
		}
		table += fmt.Sprintf("| `%s` | %s | %s |\n", unit.Name, cmp.Or(amounts[unit.Per], fmt.Sprint(unit.Per)), within)
	}
	return "\n" + table + "\n"
}
