package dialect

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"

	lru "github.com/hashicorp/golang-lru/v2"
	"github.com/zeebo/xxh3"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/message"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const (
	methodListTools = "tools/list"
	factTools       = "tools"
)

const (
	// maxDefinitions bounds the tools of one span. What the others take is unseen.
	maxDefinitions = 512
	// definitionFrame is the tokens that a request spends around one definition.
	definitionFrame = 15
)

// DefinitionsOf returns the tools that a stored model span offers, or that a tools/list span lists.
func DefinitionsOf(span ptrace.Span, kind turn.Kind) []message.Definition {
	if kind == turn.KindMCP {
		return message.Definitions(nil, listingOf(span))
	}
	var in input
	in.read(span)
	return message.Definitions(nil, in.definitions())
}

// definitions returns those of the request, as JSON.
func (in *input) definitions() string {
	var lists []string
	for i := range in.pieces {
		if isDefinitions(&in.pieces[i]) {
			lists = append(lists, in.pieces[i].Text)
		}
	}
	if len(lists) > 1 {
		return "[" + strings.Join(lists, ",") + "]"
	}
	return strings.Join(lists, "")
}

// listingOf returns a server's answer to tools/list.
func listingOf(span ptrace.Span) string {
	for _, s := range []slot{slotResult, slotOutput, slotOtherResult} {
		for _, k := range index.slots[s] {
			if value, ok := span.Attributes().Get(k.key); ok {
				return documentOf(value)
			}
		}
	}
	return ""
}

// toolSets remembers each set by the hash of the JSON or the stamp that it was read from, since most calls repeat theirs.
// toolStamps remembers the stamp of each set.
var (
	toolSets, _   = lru.New[uint64, *turn.ToolSet](256) // a positive size cannot fail
	toolStamps, _ = lru.New[*turn.ToolSet, string](256)
)

func rememberedSet(text string, seed uint64, read func(string) *turn.ToolSet) *turn.ToolSet {
	if text == "" {
		return nil
	}
	hash := xxh3.HashStringSeed(text, seed)
	set, known := toolSets.Get(hash)
	if !known {
		set = read(text)
		toolSets.Add(hash, set)
	}
	return set
}

func newToolSet(tools []turn.Definition, spelling string) *turn.ToolSet {
	if len(tools) == 0 {
		return nil
	}
	hash := xxh3.New()
	_, _ = hash.WriteString(spelling) // a hash cannot fail
	for _, tool := range tools {
		_, _ = fmt.Fprintln(hash, tool.Name, tool.Version)
	}
	return &turn.ToolSet{ID: fmt.Sprintf("%012x", hash.Sum64()>>16), Spelling: spelling, Tools: tools}
}

func toolSetOf(list string) *turn.ToolSet { return rememberedSet(list, 0, measureDefinitions) }

// VersionOf hashes a tool's description and schema. Some languages write a schema's keys in a new order each time.
func VersionOf(d message.Definition) string {
	var schema any
	if json.Unmarshal([]byte(d.Schema), &schema) == nil {
		sorted, _ := json.Marshal(schema) // what was read can be written
		d.Schema = string(sorted)
	}
	return fmt.Sprintf("%08x", uint32(xxh3.HashString(d.Description+d.Schema)))
}

func measureDefinitions(list string) *turn.ToolSet {
	found, spelling := message.Definitions(nil, list), uint64(0)
	tools := make([]turn.Definition, min(len(found), maxDefinitions))
	for i := range tools {
		d := &found[i]
		tools[i].Name = listedName(d.Name)
		if text := d.Description + d.Schema; !message.Withheld(text) {
			tools[i].Version, spelling = VersionOf(*d), chained(spelling, xxh3.HashString(d.Schema))
			tools[i].Tokens = int64(definitionFrame + message.TokensOfAll(d.Name) + message.TokensOfAll(text))
		}
	}
	return newToolSet(tools, fmt.Sprintf("k%04x", spelling>>48))
}

// A stamped list is its figures, a bar and its names, each separated by commas. With a figure after its name, masking
// would take get_token's for a secret.
var listMarks = strings.NewReplacer(",", "_", "|", "_")

// listedName returns a copy of a tool's name that fits in a stamped list.
func listedName(name string) string { return strings.Clone(listMarks.Replace(bounded(name))) }

func stampOfTools(set *turn.ToolSet) string {
	if set == nil {
		return ""
	}
	stamp, known := toolStamps.Get(set)
	if !known {
		figures, names := make([]string, len(set.Tools)), make([]string, len(set.Tools))
		for i, tool := range set.Tools {
			figures[i], names[i] = fmt.Sprint(tool.Tokens, "v", tool.Version), tool.Name
		}
		stamp = set.Spelling + "," + strings.Join(figures, ",") + "|" + strings.Join(names, ",")
		toolStamps.Add(set, stamp)
	}
	return stamp
}

func unstampTools(stamp string) *turn.ToolSet {
	return rememberedSet(stamp, 1, func(stamp string) *turn.ToolSet {
		figures, names, _ := strings.Cut(stamp, "|")
		spelling := listedName(nextOf(&figures))
		var tools []turn.Definition
		for names != "" && len(tools) < maxDefinitions {
			size, version, _ := strings.Cut(nextOf(&figures), "v")
			tools = append(tools, turn.Definition{Name: listedName(nextOf(&names)), Version: listedName(version), Tokens: sizeOf(size)})
		}
		return newToolSet(tools, spelling)
	})
}

// nextOf takes the first item of a stamped list.
func nextOf(list *string) (item string) {
	item, *list, _ = strings.Cut(*list, ",")
	return item
}

// sizeOf reads a stamped size. What is none, or is too large, gives 0.
func sizeOf(text string) int64 {
	size, err := strconv.ParseUint(text, 10, 31)
	if err != nil {
		return 0
	}
	return int64(size)
}
