package genaitraceprocessor

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/consumer"
	"go.opentelemetry.io/collector/consumer/consumererror"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"go.opentelemetry.io/collector/processor/processortest"
)

func TestAFlushThatFailsIsTriedAgain(t *testing.T) {
	var failure error
	var passed []byte
	next, err := consumer.NewTraces(func(_ context.Context, traces ptrace.Traces) error {
		if failure == nil {
			passed = append(passed, traces.ResourceSpans().At(0).ScopeSpans().At(0).Spans().At(0).TraceID()[0])
		}
		traces.ResourceSpans().RemoveIf(func(ptrace.ResourceSpans) bool { return true })
		return failure
	})
	require.NoError(t, err)
	factory := NewFactory()
	p, err := newProcessor(processortest.NewNopSettings(factory.Type()), factory.CreateDefaultConfig().(*Config), next)
	require.NoError(t, err)
	flushRootless := func(id byte) {
		traces := ptrace.NewTraces()
		span := traces.ResourceSpans().AppendEmpty().ScopeSpans().AppendEmpty().Spans().AppendEmpty()
		span.SetTraceID(pcommon.TraceID{id})
		span.SetSpanID(pcommon.SpanID{1})
		span.SetParentSpanID(pcommon.SpanID{2})
		span.Attributes().PutStr("gen_ai.operation.name", "chat")
		_, err := p.process(t.Context(), traces)
		require.NoError(t, err)
		p.flush(t.Context(), time.Now().Add(24*time.Hour))
	}

	failure = consumererror.NewPermanent(errors.New("never"))
	flushRootless(1)
	failure = errors.New("not now")
	flushRootless(2)
	flushRootless(3)
	flushRootless(4)
	p.dropUnsent(t.Context(), p.unsent.bytes-1)
	failure = nil
	p.flush(t.Context(), time.Now())
	p.flush(t.Context(), time.Now())
	assert.Equal(t, []byte{3, 4}, passed)
	assert.Zero(t, p.unsent.bytes)
}
