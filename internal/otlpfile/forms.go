package otlpfile

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/tidwall/gjson"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"
)

// form is one tool's way to write telemetry as a JSON object.
type form struct {
	name    string
	matches func(object) bool
	read    func(*builder, object) error
	// printed is set for a form that stands among a program's other output, which is then no fault.
	printed bool
}

// forms is tried in order, so a narrow test comes before a wide one. To add a form, write its file and list it here.
var forms = []*form{
	&otlpForm, &storedForm, &jaegerForm, &langfuseForm, &mlflowForm, &zipkinForm, &phoenixForm,
	&javaScriptForm, &pythonForm, &cloudWatchForm, &spanForm, &logForm,
}

const (
	// maxWrappers bounds how deep in lists and objects a form is looked for.
	maxWrappers = 8
	// maxProblems bounds the faults that are kept of one object, and those that wait for the end of a file.
	maxProblems = 100
)

// builder makes a Document of one top-level object.
type builder struct {
	document *Document
	// matched is the first form that was found.
	matched  *form
	problems []error
	// foreign describes the first object that is of a known kind which cannot be read.
	foreign string
	// around is what the wrappers say of the spans in them.
	around    surroundings
	resources map[string]*resource
	// seen holds the spans so far, since some exports list a span twice.
	seen map[spanKey]bool
}

type surroundings struct {
	traceID  pcommon.TraceID
	resource *resource
	scope    scope
}

type spanKey struct {
	trace pcommon.TraceID
	span  pcommon.SpanID
}

type scope struct{ name, version string }

// resource is the spans of one set of resource attributes.
type resource struct {
	attributes pcommon.Map
	spans      ptrace.ResourceSpans
	scopes     map[scope]ptrace.SpanSlice
}

func newBuilder() *builder {
	return &builder{document: NewDocument(), resources: map[string]*resource{}, seen: map[spanKey]bool{}}
}

// search reads an object of any form. In anything else it looks further: an API's reply, a list, or a log event whose
// message is JSON.
func (b *builder) search(node gjson.Result, wrappers int) {
	o := objectOf(node)
	for _, f := range forms {
		if f.matches(o) {
			b.matched = cmp.Or(b.matched, f)
			b.report(f.read(b, o))
			return
		}
	}
	b.foreign = cmp.Or(b.foreign, describeForeign(o))
	if text := o.node.Str; strings.HasPrefix(text, "{") && telemetryWords.MatchString(text) {
		b.report(fmt.Errorf("the message %.24q is cut short or damaged", text))
	}
	if wrappers == 0 || o.node.Type != gjson.JSON {
		return
	}
	outer := b.around
	b.enter(o)
	for _, member := range rowsOf(o).ForEach {
		b.search(member, wrappers-1)
	}
	b.around = outer
}

// enter notes what a wrapper says once for all its spans.
func (b *builder) enter(wrapper object) {
	if id := wrapper.get("traceid"); id.Type == gjson.String {
		b.around.traceID = traceIDOf(id)
	}
	if attributes := resourceOf(wrapper); attributes.Len() > 0 {
		b.around.resource = b.resource(attributes)
	}
	b.around.scope = cmp.Or(scopeOf(wrapper), b.around.scope)
}

func (b *builder) report(err error) {
	if err != nil && len(b.problems) < maxProblems {
		b.problems = append(b.problems, err)
	}
}

func (b *builder) resource(attributes pcommon.Map) *resource {
	key := fmt.Sprintf("%#v", attributes.AsRaw())
	if b.resources[key] == nil {
		b.resources[key] = &resource{attributes: attributes}
	}
	return b.resources[key]
}

// add moves a span into the document, unless it lacks what every span must have or there was a fault in reading it.
func (b *builder) add(span ptrace.Span, to *resource, from scope, fault error) {
	key := spanKey{span.TraceID(), span.SpanID()}
	switch {
	case fault != nil:
	case key.trace.IsEmpty():
		fault = errNoTraceID
	case key.span.IsEmpty():
		fault = errNoSpanID
	case span.StartTimestamp() == 0:
		fault = errNoStart
	}
	if fault != nil {
		b.report(fmt.Errorf("the span %.48q is left out: %w", span.Name(), fault))
		return
	}
	if b.seen[key] {
		return
	}
	b.seen[key] = true
	if from.name == "" {
		from = inferScope(span, to.attributes)
	}
	// Most forms have no flags. A server's parent is in another process, and may be in no file.
	if span.Flags() == 0 && span.Kind() == ptrace.SpanKindServer && !span.ParentSpanID().IsEmpty() {
		span.SetFlags(remoteParent)
	}
	if to.scopes == nil {
		to.spans, to.scopes = b.document.Traces.ResourceSpans().AppendEmpty(), map[scope]ptrace.SpanSlice{}
		to.attributes.CopyTo(to.spans.Resource().Attributes())
	}
	if _, ok := to.scopes[from]; !ok {
		spans := to.spans.ScopeSpans().AppendEmpty()
		spans.Scope().SetName(from.name)
		spans.Scope().SetVersion(from.version)
		to.scopes[from] = spans.Spans()
	}
	span.MoveTo(to.scopes[from].AppendEmpty())
}
