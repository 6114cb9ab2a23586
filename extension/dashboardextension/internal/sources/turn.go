package sources

import (
	"context"
	"slices"
	"strings"

	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// sentSpan is a span with who sent it.
type sentSpan struct {
	by          *Instrumentation
	recognition dialect.Recognition
}

func (s *survey) readTurn(ctx context.Context, detail *store.Detail) error {
	record, spans := detail.Record, s.readSpans(detail)
	for i := range record.Tools {
		if span, ok := spans[record.Tools[i].SpanID]; ok {
			span.by.ToolCalls++
		}
	}
	service := s.service(record.Service)
	if service == nil {
		return nil
	}
	if record.Status == turn.StatusIncomplete {
		service.Missing.note(noRoot, record)
	}
	service.hasConversation = service.hasConversation || record.ConversationID != ""
	for i := range record.Calls {
		call := &record.Calls[i]
		span, ok := spans[call.SpanID]
		if !ok {
			continue
		}
		span.by.ModelCalls++
		span.by.Missing.noteDoubts(call.Doubts, span.recognition, record)
		if call.Status != turn.StatusOK || call.Operation == turn.OperationEmbeddings || call.Operation == turn.OperationRerank {
			continue
		}
		if record.ConversationID == "" {
			service.Missing.note(noConversation(span.recognition.Advice), record)
		}
		if err := s.checkMessages(ctx, detail, span); err != nil {
			return err
		}
	}
	return nil
}

// checkMessages looks at one turn of an instrumentation only, since it may have to search the logs.
func (s *survey) checkMessages(ctx context.Context, detail *store.Detail, span sentSpan) error {
	if span.by.messagesChecked || detail.Record.Status == turn.StatusRunning {
		return nil
	}
	span.by.messagesChecked = true
	has, err := s.HasMessages(ctx, detail)
	if err == nil && !has {
		span.by.Missing.note(noMessages(span.recognition.Advice), detail.Record)
	}
	return err
}

func (s *survey) readSpans(detail *store.Detail) map[turn.SpanID]sentSpan {
	record, spans := detail.Record, map[turn.SpanID]sentSpan{}
	// A call answers for the doubts about counts, since another span of it may settle them.
	ownDoubts := record.Doubts
	for i := range record.Calls {
		ownDoubts &^= record.Calls[i].Doubts
	}
	for _, resource := range detail.Spans.ResourceSpans().All() {
		service := s.noteService(resource.Resource(), record)
		if service == nil {
			continue
		}
		for _, scope := range resource.ScopeSpans().All() {
			by := service.instrumentation(label(scope.Scope().Name()), label(scope.Scope().Version()))
			if by == nil {
				continue
			}
			source := dialect.NewSource(resource.Resource(), scope.Scope())
			for _, span := range scope.Spans().All() {
				facts, _ := source.Facts(span)
				recognition := source.Recognise(span)
				spans[facts.ID] = sentSpan{by, recognition}
				by.Spans++
				if name := recognition.Dialect; name != "" && !slices.Contains(by.Dialects, name) {
					by.Dialects = append(by.Dialects, name)
				}
				// A sampler is the whole service's.
				service.Missing.noteDoubts(facts.Doubts&ownDoubts&turn.DoubtSampled, recognition, record)
				by.Missing.noteDoubts(facts.Doubts&ownDoubts&^turn.DoubtSampled, recognition, record)
			}
		}
	}
	return spans
}

func (s *survey) noteService(resource pcommon.Resource, record *turn.Record) *Service {
	text := func(key string) string {
		if value, ok := resource.Attributes().Get(key); ok {
			return dialect.Label(value)
		}
		return ""
	}
	service := s.service(text("service.name"))
	if service == nil || service.lastTurn == record.TraceID {
		return service
	}
	service.Turns, service.lastTurn = service.Turns+1, record.TraceID
	if record.Start.After(service.Last) {
		service.Last, service.Version = record.Start, text("service.version")
		service.SDK = strings.TrimSpace(text("telemetry.sdk.language") + " " + text("telemetry.sdk.version"))
	}
	if service.Name == "" || strings.HasPrefix(service.Name, "unknown_service") {
		service.Missing.note(noServiceName, record)
	}
	return service
}

// label bounds a text as the facts are bounded.
func label(text string) string { return dialect.Label(pcommon.NewValueStr(text)) }
