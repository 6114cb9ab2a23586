package findings

import (
	"net/http"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

func withUserBudget(cfg *Config) {
	cfg.Budgets = []BudgetConfig{{Per: "user", Period: periodDay, HardUSD: 0.01}}
	cfg.Rules = []RuleConfig{{Name: "all", Condition: "true"}}
}

// twoSpenders raises a budget for each of two users, and one rule for both.
func (h *harness) twoSpenders() (anns, bobs turn.TraceID) {
	anns = h.write(h.clock, 5, map[string]any{"user.id": "ann-4711"})
	bobs = h.write(h.clock, 5, map[string]any{"user.id": "bob-0815"})
	h.tend(h.t.Context())
	require.Len(h.t, h.findings(), 3)
	return anns, bobs
}

func (h *harness) requireOnlyBob(anns, bobs turn.TraceID) {
	saved, err := h.document.Load(h.t.Context())
	require.NoError(h.t, err)
	assert.NotContains(h.t, string(saved), "ann-4711")
	assert.NotContains(h.t, string(saved), anns.String())
	require.Len(h.t, h.findings(), 2)
	for _, found := range h.findings() {
		assert.Equal(h.t, []turn.TraceID{bobs}, found.TraceIDs)
	}
}

func TestForgottenTurnsLeaveTheSavedFindingsAndTheirDrafts(t *testing.T) {
	h := newHarness(t, withUserBudget)
	anns, bobs := h.twoSpenders()
	draft := filepath.Join(filepath.Dir(h.document.String()), ".findings.json-1.tmp")
	require.NoError(t, os.WriteFile(draft, []byte("ann-4711"), 0o600))
	require.NoError(t, h.Forget(t.Context(), []turn.TraceID{anns}))
	h.requireOnlyBob(anns, bobs)
	assert.NoFileExists(t, draft)
}

func TestFindingsFollowTheStoreWhoeverRemovedTheTurns(t *testing.T) {
	for name, notice := range map[string]func(*harness){
		"a start":    func(h *harness) { h.restart(); h.tend(t.Context()) },
		"an hour":    func(h *harness) { h.clock = h.clock.Add(pruneInterval); h.tend(t.Context()) },
		"an erasure": func(h *harness) { require.NoError(t, h.AfterErasure(t.Context())) },
		"a dashboard that only shows them": func(h *harness) {
			h.settings.Config.Evaluate = false
			h.restart()
			require.NoError(t, h.AfterErasure(t.Context()))
		},
	} {
		t.Run(name, func(t *testing.T) {
			h := newHarness(t, withUserBudget)
			anns, bobs := h.twoSpenders()
			require.NoError(t, h.stored.Erase(t.Context(), store.Erasure{Turns: []turn.TraceID{anns}}))
			notice(h)
			h.requireOnlyBob(anns, bobs)
		})
	}
}

func TestAWebhookThatIsBeingRetriedForgetsToo(t *testing.T) {
	t.Parallel()
	m := newMock(t, http.StatusServiceUnavailable)
	h := newHarness(t, withWebhook(m, WebhookConfig{}))
	erased := h.loop()
	h.sending()
	m.next(t)
	require.NoError(t, h.Forget(t.Context(), []turn.TraceID{erased.TraceID}))
	forgotten := time.Now()
	h.settle(chat(1), repeated(local("fetch", 1), 5)...)
	for got := m.next(t); got.body["title"] != "shop repeats fetch"; got = m.next(t) {
		require.Less(t, got.at.Sub(forgotten), firstWait, "only an attempt that was under way may still arrive")
	}
}
