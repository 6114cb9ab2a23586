package dialect

import (
	"slices"
	"strings"

	lru "github.com/hashicorp/golang-lru/v2"
	"github.com/zeebo/xxh3"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/message"
	"github.com/otelcolgenai/otelcol-genai/internal/prompt"
)

// KeyPromptVersion is the attribute of a turn that holds the versions derived from its system prompts.
const KeyPromptVersion = recordPrefix + "prompt_version"

// SystemPrompt is a span's system prompt, without its dates and ids.
type SystemPrompt struct {
	Version  string `json:"version"`
	Template string `json:"template"`
	// Cut is set when not all of it was stored, so that only a change near its start makes a version.
	Cut bool `json:"cut,omitempty"`
}

// promptSource is the part of a stored value that holds a system prompt, not yet decoded.
type promptSource struct {
	text string
	// request is set when the text is a whole request as a Python repr, which cannot be searched without decoding it.
	request *contentKey
	// truncated is set when masking cut the value, though maybe in another of its messages.
	truncated bool
}

// SystemPromptOf returns the system prompt that a stored span shows, if any.
func SystemPromptOf(span ptrace.Span) (SystemPrompt, bool) {
	found := findSystemPrompt(span).read()
	return found, found.Version != ""
}

// promptVersions remembers the version of each source by its hash, since most calls repeat their prompt.
var promptVersions, _ = lru.New[uint64, string](4096) // a positive size cannot fail

func promptVersionOf(span ptrace.Span) string {
	source := findSystemPrompt(span)
	if source.text == "" {
		return ""
	}
	hash := xxh3.HashString(source.text)
	if source.truncated {
		hash++
	}
	version, known := promptVersions.Get(hash)
	if !known {
		version = source.read().Version
		promptVersions.Add(hash, version)
	}
	return version
}

// texts returns the texts of the system messages.
func (s promptSource) texts() (texts []string) {
	if s.request == nil && isJSON(s.text) {
		pieces, _ := message.Skim(make([]message.Piece, 0, 2), s.text, message.RoleSystem)
		for _, p := range pieces {
			if p.Role == message.RoleSystem && p.Kind == message.PieceText {
				texts = append(texts, message.Unescaped(p.Text))
			}
		}
	}
	if len(texts) > 0 && !isJSON(texts[0]) {
		return texts
	}
	var messages []message.Message
	if texts = nil; s.request != nil {
		messages = asRequest(shaped{s.text, s.request.reshape}.reshaped())
	} else {
		messages = message.Parse(s.text, message.RoleSystem)
	}
	for _, m := range messages {
		if m.Role == message.RoleSystem && m.Text != "" {
			texts = append(texts, m.Text)
		}
	}
	return texts
}

func (s promptSource) read() SystemPrompt {
	text := strings.Join(s.texts(), "\n\n")
	if strings.TrimSpace(text) == "" {
		return SystemPrompt{}
	}
	// Masking leaves an ellipsis where it cuts. The first release left none in plain text.
	opening, _, hasEllipsis := strings.Cut(text, "…")
	found := SystemPrompt{Cut: s.truncated && (hasEllipsis || text == s.text)}
	if found.Cut {
		found.Template = prompt.TemplateOfCut(opening)
	} else {
		found.Template = prompt.Template(text)
	}
	found.Version = prompt.Version(found.Template)
	return found
}

// systemKey is a key that may hold a system prompt.
type systemKey struct {
	*contentKey
	// content lists the keys of a flattened message's text, where this is the key of its role.
	content []string
}

func (t *tables) addSystemKeys() {
	t.systemKeys = map[string]systemKey{}
	for _, s := range []slot{slotSystem, slotRequest, slotExchange, slotInput} {
		for _, k := range t.slots[s] {
			t.systemKeys[k.key] = systemKey{contentKey: &k}
		}
	}
	for _, k := range t.slots[slotFlatRequest] {
		for _, first := range []string{k.key + ".0.", k.key + ".0.message."} {
			t.systemKeys[first+"role"] = systemKey{&k, []string{first + "content", first + "contents.0.message_content.text"}}
		}
	}
}

// findSystemPrompt runs for every model call, so unlike ContentOf it decodes no message.
func findSystemPrompt(span ptrace.Span) promptSource {
	if source := systemPromptIn(span.Attributes()); source.text != "" {
		return source
	}
	for _, event := range span.Events().All() {
		source := systemPromptIn(event.Attributes())
		if event.Name() == "gen_ai.system.message" {
			source = sourceUnder(event.Attributes(), "content", keyEventBody)
		}
		for _, k := range index.events[event.Name()] {
			if k.slot == slotRequest && source.text == "" {
				source = sourceUnder(event.Attributes(), k.key).ofRequest(&k)
			}
		}
		if source.text != "" {
			return source
		}
	}
	return promptSource{}
}

func systemPromptIn(attributes pcommon.Map) promptSource {
	var room [4]string
	keys := room[:0]
	for key := range attributes.All() {
		if strings.HasPrefix(key, FactPrefix) {
			continue
		}
		if _, ok := index.systemKeys[key]; ok {
			keys = append(keys, key)
		}
	}
	// The order of a span's attributes must not matter.
	slices.SortFunc(keys, func(a, b string) int {
		return 2*(int(index.systemKeys[a].slot)-int(index.systemKeys[b].slot)) + strings.Compare(a, b)
	})
	for _, key := range keys {
		source := sourceUnder(attributes, key)
		switch known := index.systemKeys[key]; known.slot {
		case slotSystem:
		case slotFlatRequest:
			if role, _ := message.RoleNamed(source.text); role != message.RoleSystem {
				continue
			}
			source = sourceUnder(attributes, known.content...)
		default:
			source = source.ofRequest(known.contentKey)
		}
		if source.text != "" {
			return source
		}
	}
	return promptSource{}
}

// ofRequest narrows a whole request to its system prompt.
func (s promptSource) ofRequest(key *contentKey) promptSource {
	part := message.SystemPart(s.text)
	if part == "" && containsAny(s.text, "'system'", "system=") {
		s.request = key
	} else {
		s.text = part
	}
	return s
}

func sourceUnder(attributes pcommon.Map, keys ...string) promptSource {
	for _, key := range keys {
		if value, ok := attributes.Get(key); ok {
			_, truncated := attributes.Get(key + "_truncated")
			return promptSource{text: documentOf(value), truncated: truncated}
		}
	}
	return promptSource{}
}
