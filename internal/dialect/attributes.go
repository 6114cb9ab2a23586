package dialect

import (
	"slices"
	"strings"
	"sync/atomic"
	"unicode/utf8"

	"github.com/tidwall/gjson"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/recent"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const (
	// maxSpanAttributes bounds what is read of one span or resource. It is over the fold's bound, which then tells of the cut.
	maxSpanAttributes = 4 * turn.MaxAttributeKeys

	keyAgentName = turn.AttributeAgent
	keyTags      = "tags"
)

// traceMetadata starts the keys under which SDKs put a whole trace's metadata, on any of its spans.
// spanMetadata starts those that are about one span.
var (
	traceMetadata = []string{"ai.telemetry.metadata.", "langfuse.trace.metadata.", "langsmith.metadata.", "traceloop.association.properties."}
	spanMetadata  = []string{"ai.settings.context.", "langfuse.observation.metadata.", "mastra.metadata.", "metadata."}
	// ownMetadata starts the entries that frameworks add at each step.
	ownMetadata = []string{"langgraph_", "ls_", "checkpoint_", "LANGSMITH_", "usage_metadata"}
	agentNames  = []string{"agent.name", "agent_name", "ai.telemetry.functionId", "traceloop.entity.name", "graph.node.id"}
)

// The keys of a turn's attributes that give a field, best first. They count on any span.
var (
	EnvironmentKeys = []string{
		"deployment.environment.name", "langfuse.environment", "deployment.environment", "sentry.environment", "confident.trace.environment",
	}
	VersionKeys = []string{
		"langfuse.release", "service.version", "sentry.release", "langfuse.version", "gen_ai.agent.version", "mlflow.source.git.commit", "revision_id",
	}
	AgentKeys  = []string{keyAgentName}
	PromptKeys = []string{
		"gen_ai.prompt.name", "langfuse.observation.prompt.name", "langfuse.prompt.name", "traceloop.prompt.key",
		"confident.span.prompt_alias", "promptfoo.prompt.label", "prompt.id", "lc_hub_repo",
	}
	PromptVersionKeys = []string{
		"gen_ai.prompt.version", "langfuse.observation.prompt.version", "langfuse.prompt.version", "traceloop.prompt.version",
		"llm.prompt_template.version", "confident.span.prompt_version", "confident.span.prompt_commit_hash", "lc_hub_commit_hash", KeyPromptVersion,
	}
)

var fieldKeys = func() map[string]bool {
	keys := map[string]bool{}
	for _, key := range slices.Concat(EnvironmentKeys, VersionKeys, AgentKeys, PromptKeys, PromptVersionKeys) {
		keys[key] = true
	}
	return keys
}()

// StoredFacts returns a span's facts with the attributes by which its turn is selected. Those are never stamped:
// a store reads them from the span as it is stored, and so only ever sees them masked.
func (s *Source) StoredFacts(span ptrace.Span) turn.Span {
	facts, _ := s.Facts(span)
	facts.Attributes, facts.Resource = spanAttributes(span, &facts), s.resourceAttributes()
	if facts.Failed && facts.Cause == "" {
		facts.Cause = CauseOf(span, facts.ErrorType).ID
	}
	return facts
}

// attributeList collects short scalars.
type attributeList []turn.Attribute

func (l *attributeList) add(key, value string) {
	short := len(key) <= turn.MaxAttributeKeyBytes && len(value) <= turn.MaxAttributeValueBytes
	if !short || key == "" || value == "" || !utf8.ValidString(key) || !utf8.ValidString(value) {
		return
	}
	room, ofField := maxSpanAttributes, fieldKeys[key]
	if ofField {
		room += len(fieldKeys)
	}
	if len(*l) >= room {
		return
	}
	if isDocument := (value[0] == '{' || value[0] == '[') && gjson.Valid(value); !isDocument {
		*l = append(*l, turn.Attribute{Key: key, Value: value, OfField: ofField})
	}
}

// replace keeps the last value of a key that a span repeats, as Rust's SDK does. A stored span reads back so.
func (l *attributeList) replace(key, value string) {
	if i := slices.IndexFunc(*l, func(a turn.Attribute) bool { return a.Key == key }); i >= 0 {
		*l = slices.Delete(*l, i, i+1)
	}
	l.add(key, value)
}

func scalarOf(value pcommon.Value) string {
	switch value.Type() {
	case pcommon.ValueTypeStr, pcommon.ValueTypeInt, pcommon.ValueTypeDouble, pcommon.ValueTypeBool:
		return value.AsString()
	}
	return ""
}

// addEntry adds an entry of metadata under its own name.
func (l *attributeList) addEntry(name, value string) {
	if !slices.ContainsFunc(ownMetadata, func(start string) bool { return strings.HasPrefix(name, start) }) && isSelectable(name) {
		l.add(name, value)
	}
}

// addPrefixed reports whether a key is that of an entry of metadata, which it adds under the whole key too if asked.
func (l *attributeList) addPrefixed(prefixes []string, key string, value pcommon.Value, whole bool) bool {
	for _, prefix := range prefixes {
		if name, ok := strings.CutPrefix(key, prefix); ok {
			text := scalarOf(value)
			if strings.HasPrefix(text, `"`) && gjson.Valid(text) {
				text = gjson.Parse(text).Str
			}
			l.addEntry(name, text)
			if whole && isSelectable(name) {
				l.add(key, text)
			}
			return true
		}
	}
	return false
}

func (l *attributeList) addObject(value pcommon.Value) {
	if object := gjson.Parse(documentOf(value)); object.IsObject() {
		object.ForEach(func(name, entry gjson.Result) bool {
			l.addEntry(strings.Clone(name.Str), strings.Clone(entry.String()))
			return true
		})
	}
}

// addLinkedPrompts takes a managed prompt's name and version as JSON, or a list of them.
func (l *attributeList) addLinkedPrompts(value pcommon.Value) {
	for _, linked := range gjson.Parse(documentOf(value)).Array() {
		l.add(PromptKeys[0], strings.Clone(linked.Get("name").String()))
		l.add(PromptVersionKeys[0], strings.Clone(linked.Get("version").String()))
	}
}

// addTags takes a list, a list as JSON, or text with commas.
func (l *attributeList) addTags(value pcommon.Value) {
	text := documentOf(value)
	if list := gjson.Parse(text); list.IsArray() && gjson.Valid(text) {
		for _, tag := range list.Array() {
			l.add(keyTags, tag.String())
		}
		return
	}
	for tag := range strings.SplitSeq(text, ",") {
		l.add(keyTags, strings.TrimSpace(tag))
	}
}

var recentRoles recent.Answers[Role]

// isSelectable reports whether an attribute is the sender's own, and no content.
func isSelectable(key string) bool {
	if len(key) > turn.MaxAttributeKeyBytes || strings.HasPrefix(key, recordPrefix) || key == KeyMasked {
		return false
	}
	role := recentRoles.Of(key, func(key string) Role { return DescribeKey(key).Role })
	return role != RoleContent && role != RoleDiagnostic && !hasAnySuffix(key, ".content", "_original_bytes", "_truncated")
}

// hasContent reports whether any attribute may be content.
func hasContent(attributes pcommon.Map) bool {
	for key := range attributes.All() {
		if !strings.HasPrefix(key, recordPrefix) && !isSelectable(key) {
			return true
		}
	}
	return false
}

// speaksForTurn reports whether all of a span's attributes describe its turn: it may be the root, or is an agent's.
func speaksForTurn(span ptrace.Span, facts *turn.Span) bool {
	if facts.Parent.IsZero() || facts.Kind == turn.KindAgent {
		return true
	}
	return facts.Kind != turn.KindTool && facts.Kind != turn.KindMCP && (facts.RemoteParent || span.Kind() == ptrace.SpanKindServer)
}

func spanAttributes(span ptrace.Span, facts *turn.Span) []turn.Attribute {
	list, expired := keptAttributes(span.Attributes())
	if expired {
		return list
	}
	whole := speaksForTurn(span, facts)
	for key, value := range span.Attributes().All() {
		if strings.HasPrefix(key, recordPrefix) && key != KeyPromptVersion {
			continue
		}
		if fieldKeys[key] {
			list.add(key, scalarOf(value))
			continue
		}
		switch key {
		case "mlflow.linkedPrompts", "ai.telemetry.metadata.langfusePrompt":
			list.addLinkedPrompts(value)
		case "metadata", "langfuse.trace.metadata":
			list.addObject(value)
		case "tag.tags", "langfuse.trace.tags", "langsmith.span.tags", "mastra.tags", "ai.telemetry.metadata.tags":
			list.addTags(value)
		default:
			isMetadata := list.addPrefixed(traceMetadata, key, value, whole) || whole && list.addPrefixed(spanMetadata, key, value, whole)
			if whole && !isMetadata && isSelectable(key) {
				list.replace(key, scalarOf(value))
			}
		}
	}
	if _, named := span.Attributes().Get(keyAgentName); facts.Kind == turn.KindAgent && !named {
		list.add(keyAgentName, agentName(span))
	}
	if facts.Kind == turn.KindModel {
		list.add(KeyPromptVersion, promptVersionOf(span))
	}
	return list
}

// agentName names an agent whose span does not use the conventions' key.
func agentName(span ptrace.Span) string {
	for _, key := range agentNames {
		if name, ok := span.Attributes().Get(key); ok {
			return scalarOf(name)
		}
	}
	if name, ok := span.Attributes().Get("name"); ok && strings.Contains(span.Name(), "{name") { // Logfire's names are templates
		return scalarOf(name)
	}
	if strings.HasPrefix(span.Name(), "ai.") { // Vercel names the function that was called
		return ""
	}
	return strings.TrimSpace(strings.TrimPrefix(span.Name(), "invoke_agent"))
}

// lastResource lets spans that come one at a time share the list of their resource.
var lastResource atomic.Pointer[[]turn.Attribute]

func (s *Source) resourceAttributes() []turn.Attribute {
	if s.attributes != nil {
		return s.attributes
	}
	list := make(attributeList, 0, min(s.resource.Len(), maxSpanAttributes))
	for key, value := range s.resource.All() {
		if isSelectable(key) {
			list.add(key, scalarOf(value))
		}
	}
	s.attributes = list
	if last := lastResource.Load(); last != nil && slices.Equal(*last, s.attributes) {
		s.attributes = *last
	} else {
		lastResource.Store(new(s.attributes))
	}
	return s.attributes
}
