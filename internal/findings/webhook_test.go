package findings

import (
	"context"
	"encoding/json"
	"encoding/pem"
	"net/http"
	"net/http/httptest"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/config/configopaque"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

type received struct {
	header http.Header
	body   map[string]any
	at     time.Time
}

// mock is a webhook on loopback that answers with the status that it holds.
type mock struct {
	*httptest.Server
	status   atomic.Int32
	requests chan received
}

func newMock(t *testing.T, status int32) *mock {
	m := &mock{requests: make(chan received, 100)}
	m.status.Store(status)
	m.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		got, status := received{header: r.Header, at: time.Now()}, int(m.status.Load())
		assert.NoError(t, json.NewDecoder(r.Body).Decode(&got.body))
		m.requests <- got
		w.Header().Set("Location", "/elsewhere")
		if status == http.StatusTooManyRequests {
			w.Header().Set("Retry-After", "2")
		}
		w.WriteHeader(status)
	}))
	t.Cleanup(m.Close)
	return m
}

func (m *mock) next(t *testing.T) received {
	select {
	case got := <-m.requests:
		return got
	case <-time.After(patience):
		require.FailNow(t, "no request came")
		return received{}
	}
}

func withWebhook(m *mock, hook WebhookConfig) func(*Config) {
	hook.URL = configopaque.String(m.URL + "/private")
	return func(cfg *Config) {
		cfg.Webhooks, cfg.DashboardURL = append(cfg.Webhooks, hook), "https://ledger.example/"
	}
}

// sending runs the webhooks until the returned function is called.
func (h *harness) sending() (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var senders sync.WaitGroup
	for _, hook := range h.webhooks {
		senders.Go(func() { h.deliver(ctx, hook) })
	}
	stop = func() { cancel(); senders.Wait() }
	h.t.Cleanup(stop)
	return stop
}

func (h *harness) awaitDeliveries(outcome string, n int64) {
	require.Eventually(h.t, func() bool { return h.Figures().Deliveries[outcome] >= n }, patience, 10*time.Millisecond)
}

func TestAWebhookHearsOfAFindingOnceAcrossFailuresAndRestarts(t *testing.T) {
	t.Parallel()
	m := newMock(t, http.StatusServiceUnavailable)
	h := newHarness(t, withWebhook(m, WebhookConfig{Headers: configopaque.MapList{{Name: "X-Team", Value: "agents"}}}))
	stop := h.sending()
	record := h.loop()
	first, second := m.next(t), m.next(t)
	assert.Equal(t, first.body, second.body)
	assert.Equal(t, "agents", first.header.Get("X-Team"))
	assert.Equal(t, h.only().ID, first.header.Get("Idempotency-Key"))
	assert.Equal(t, "tool_loop", first.body["kind"])
	assert.Equal(t, []any{"https://ledger.example/traces/" + record.TraceID.String()}, first.body["trace_urls"])
	stop()
	for len(m.requests) > 0 {
		m.next(t)
	}

	m.status.Store(http.StatusNoContent)
	h.restart()
	stop = h.sending()
	assert.Equal(t, first.body, m.next(t).body)
	h.awaitDeliveries(outcomeSent, 1)
	stop()

	h.restart()
	h.sending()
	h.loop()
	h.settle(chat(1), repeated(local("fetch", 1), 5)...)
	assert.Equal(t, "shop repeats fetch", m.next(t).body["title"], "the older finding would have come first")
	saved, err := h.document.Load(t.Context())
	require.NoError(t, err)
	assert.NotContains(t, string(saved), "private")
}

func TestAWebhookThatRefusesOrStallsHoldsUpNoOther(t *testing.T) {
	t.Parallel()
	refusing, moved, busy, good, gone := newMock(t, 400), newMock(t, 302), newMock(t, 429), newMock(t, 200), newMock(t, 200)
	gone.Config.Handler = http.HandlerFunc(func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) })
	h := newHarness(t, withWebhook(refusing, WebhookConfig{}), withWebhook(moved, WebhookConfig{}), withWebhook(busy, WebhookConfig{}),
		withWebhook(gone, WebhookConfig{}), withWebhook(good, WebhookConfig{MinSeverity: SeverityCritical}))
	core, logs := observer.New(zap.WarnLevel)
	h.logger = zap.New(core)
	h.loop()
	h.settle(nil, remote("mail", turn.StatusOK, "jwt"))
	h.sending()

	assert.Equal(t, "secret_to_mcp", good.next(t).body["kind"])
	first := busy.next(t)
	assert.GreaterOrEqual(t, busy.next(t).at.Sub(first.at), 2*time.Second)
	h.awaitDeliveries(outcomeDropped, 4)
	assert.Equal(t, []int{2, 2, 0}, []int{len(refusing.requests), len(moved.requests), len(good.requests)})
	require.NotZero(t, logs.Len())
	for _, line := range logs.All() {
		assert.NotContains(t, line.ContextMap()["error"], "private")
	}
}

func TestSlackGetsNamesAsText(t *testing.T) {
	t.Parallel()
	m := newMock(t, http.StatusOK)
	h := newHarness(t, withWebhook(m, WebhookConfig{Format: "slack"}))
	h.sending()
	record := h.settle(nil, repeated(local("<!channel> & co", 1), 5)...)
	message := m.next(t).body
	assert.Equal(t, "[warning] shop repeats &lt;!channel&gt; &amp; co", message["text"])
	blocks := message["blocks"].([]any)
	assert.Equal(t, "plain_text", blocks[0].(map[string]any)["text"].(map[string]any)["type"])
	links := blocks[2].(map[string]any)["elements"].([]any)[0].(map[string]any)["text"]
	assert.Equal(t, "<https://ledger.example/findings|Findings> · <https://ledger.example/traces/"+record.TraceID.String()+"|00000000>", links)
}

func TestOldTurnsTellNoWebhookUntilTheTroubleIsSeenAgain(t *testing.T) {
	h := newHarness(t, withWebhook(newMock(t, http.StatusOK), WebhookConfig{}), func(cfg *Config) { cfg.ReopenAfter = 200 * 24 * time.Hour })
	unsent := func() string {
		_, found := h.nextUnsent(h.webhooks[0])
		return found.Title
	}
	loopOf := func(tool string, lasts time.Duration) {
		record := h.next(nil, repeated(local(tool, 1), 5)...)
		record.Start, record.DurationMs = record.Start.AddDate(0, 0, -100), float64(lasts.Milliseconds())
		h.settled(record, nil)
	}
	loopOf("search", time.Second)
	h.restart()
	assert.Equal(t, KindToolLoop, h.only().Kind)
	assert.Empty(t, unsent())
	h.loop()
	assert.Equal(t, "shop repeats search", unsent())

	h.board.replace(nil)
	loopOf("fetch", 100*24*time.Hour)
	assert.Equal(t, "shop repeats fetch", unsent(), "a turn that began long ago and has just ended is news")
}

func TestAWebhookTrustsTheCAThatItIsGiven(t *testing.T) {
	t.Parallel()
	m := newMock(t, http.StatusOK)
	m.Server = httptest.NewTLSServer(m.Config.Handler)
	t.Cleanup(m.Close)
	var hook WebhookConfig
	hook.TLS.CAPem = configopaque.String(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: m.Certificate().Raw}))
	h := newHarness(t, withWebhook(m, hook))
	h.sending()
	h.loop()
	assert.Equal(t, "tool_loop", m.next(t).body["kind"])
}
