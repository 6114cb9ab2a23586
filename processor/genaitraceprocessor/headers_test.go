package genaitraceprocessor

import (
	"context"
	"maps"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"go.opentelemetry.io/collector/client"

	"github.com/otelcolgenai/otelcol-genai/internal/casetest"
	"github.com/otelcolgenai/otelcol-genai/processor/maskingprocessor"
)

func vendorHeaders(headers map[string][]string) context.Context {
	return client.NewContext(context.Background(), client.Info{Metadata: client.NewMetadata(headers)})
}

func vendorHeaderConfig(keep string, emit ...string) *Config {
	cfg := vendorConfig(keep, emit...)
	cfg.Headers = map[string]string{"session_id": "X-Session-Id", "tenant_id": "X-Tenant-Id"}
	return cfg
}

func TestHeadersFillOnlyWhatASpanLacks(t *testing.T) {
	own := maps.Clone(vendorChat)
	own["session.id"] = "own"
	rig := vendorStart(t, vendorHeaderConfig(keepAll))
	rig.sendWith(vendorHeaders(map[string][]string{"x-session-id": {"s-1", "s-2"}, "X-TENANT-ID": {"acme"}}), casetest.Join(
		vendorSpan("a", "has", "", 0, 1, own), vendorSpan("b", "lacks", "", 0, 1, vendorChat), vendorSpan("c", "http", "", 0, 1, nil)))
	spans := rig.send(vendorSpan("d", "later", "", 0, 1, vendorChat)).finish()
	for name, want := range map[string][]string{"has": {"own", "acme"}, "lacks": {"s-1", "acme"}, "later": {"", ""}} {
		span := vendorNamed(t, spans, name)
		assert.Equal(t, want, []string{vendorText(span, "genai_trace.session_id"), vendorText(span, "genai_trace.tenant_id")}, name)
	}
	assert.Zero(t, vendorNamed(t, spans, "http").Attributes().Len())
}

func TestAHeldSpanKeepsTheHeadersOfItsOwnRequest(t *testing.T) {
	rig := vendorStart(t, vendorHeaderConfig(keepAISpans, emitLangfuse))
	rig.sendWith(vendorHeaders(map[string][]string{"x-session-id": {"s-1"}}), vendorSpan("turn", "chat", "http", 1, 2, vendorChat))
	spans := rig.send(vendorSpan("turn", "http", "", 0, 3, nil)).finish()
	assert.Equal(t, "s-1", vendorText(vendorNamed(t, spans, "chat"), "langfuse.session.id"))
	assert.Equal(t, "s-1", vendorText(vendorNamed(t, spans, "chat"), "genai_trace.conversation_id"))
}

func TestHeadersAreBoundedValidAndMasked(t *testing.T) {
	for _, value := range []string{strings.Repeat("x", 100_000), "bad \xff byte", "jane@example.com"} {
		rig := vendorStart(t, vendorHeaderConfig(keepAll, emitSemconv, emitLangfuse), vendorMasking(t, maskingprocessor.PolicyMask))
		rig.sendWith(vendorHeaders(map[string][]string{"x-session-id": {value}}), vendorSpan("turn", "chat", "", 0, 1, vendorChat))
		assert.False(t, strings.Contains(vendorWire(rig), value))
		session := vendorText(rig.spans()[0], "genai_trace.session_id")
		assert.True(t, session != "" && len(session) < 1000 && utf8.ValidString(session), session)
		assert.Equal(t, session, vendorText(rig.spans()[0], "langfuse.session.id"))
		assert.Equal(t, session, vendorText(rig.spans()[0], "gen_ai.conversation.id"))
	}
}
