package findings

import (
	"context"
	"os"
	"path/filepath"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/confmap"

	"github.com/otelcolgenai/otelcol-genai/internal/demo"
	"github.com/otelcolgenai/otelcol-genai/internal/store/filestore"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

func (h *harness) loop() *turn.Record { return h.settle(nil, repeated(local("search", 1), 5)...) }

func TestOneTroubleIsOneFindingUntilItHasBeenQuiet(t *testing.T) {
	h := newHarness(t)
	first := h.loop()
	var last *turn.Record
	for range 30 {
		h.clock = h.clock.Add(23 * time.Hour)
		last = h.loop()
	}
	h.settled(first, first)
	found := h.only()
	assert.Equal(t, []any{int64(31), first.Start, last.Start}, []any{found.Count, found.FirstSeen, found.LastSeen})
	require.Len(t, found.TraceIDs, maxTraceIDs)
	assert.Equal(t, last.TraceID, found.TraceIDs[0])

	h.restart()
	h.settled(last, last)
	assert.Equal(t, found, h.only())

	h.clock = h.clock.Add(25 * time.Hour)
	h.loop()
	require.Len(t, h.findings(), 2)
	assert.NotEqual(t, found.ID, h.findings()[0].ID)

	h.clock = h.clock.Add(keepFor + time.Second)
	h.restart()
	assert.Empty(t, h.findings())
}

func TestAFloodOfOneKindLeavesTheOthers(t *testing.T) {
	h := newHarness(t)
	h.settle(nil, remote("mail", turn.StatusOK, "jwt"))
	for i := range 2 * maxPerKind {
		h.settle(nil, repeated(local(strconv.Itoa(i), 1), 5)...)
	}
	assert.Len(t, h.List(Filter{Kind: KindSecretToMCP}, 10), 1)
	assert.Len(t, h.findings(), maxPerKind+1)
	assert.Len(t, h.board.latest, maxPerKind+1)
}

func TestADamagedDocumentStopsNothing(t *testing.T) {
	for _, text := range []string{`{"version":1,"findings":[{`, `{"version":99}`, `null`, `{"version":1,"findings":[null]}`} {
		h := newHarness(t)
		require.NoError(t, h.document.Save(t.Context(), []byte(text)))
		h.restart()
		h.loop()
		h.restart()
		assert.Equal(t, KindToolLoop, h.only().Kind, text)
	}
}

func start(t *testing.T, settings Settings) *Engine {
	e, err := Start(t.Context(), settings)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, e.Shutdown(context.Background())) })
	return e
}

func sendDemo(t *testing.T, settings Settings) {
	stored := settings.Store.(*filestore.Store)
	for batch := range demo.New(1, time.Now()).Day(300) {
		_, err := stored.WriteTraces(t.Context(), batch.Traces)
		require.NoError(t, err)
		require.NoError(t, stored.Flush())
	}
}

func TestAReaderOfTheFolderShowsTheWritersFindings(t *testing.T) {
	folder := t.TempDir()
	writing := newSettings(t, filestore.Options{Directory: folder})
	writer, reader := start(t, writing), start(t, newSettings(t, filestore.Options{Directory: folder, ReadOnly: true}))
	sendDemo(t, writing)
	require.NotEmpty(t, writer.List(Filter{}, 100))
	require.EventuallyWithT(t, func(c *assert.CollectT) {
		assert.Equal(c, writer.List(Filter{}, 100), reader.List(Filter{}, 100))
	}, patience, 100*time.Millisecond)
	assert.Empty(t, reader.Figures().Sightings)
}

func TestMemoryOnlyWritesNothing(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "data")
	settings := newSettings(t, filestore.Options{Directory: folder, MemoryOnly: true})
	e := start(t, settings)
	sendDemo(t, settings)
	require.NoError(t, e.Shutdown(t.Context()))
	assert.NotEmpty(t, e.List(Filter{}, 1))
	assert.NoDirExists(t, folder)
}

func TestBadConfigNamesTheKey(t *testing.T) {
	type object = map[string]any
	one := func(entry object) []any { return []any{entry} }
	for want, written := range map[string]object{
		"disabled":                       {"disabled": []any{"loops"}},
		"reopen_after":                   {"reopen_after": 24},
		"tool_loop::repeats":             {"tool_loop": object{"repeats": 1}},
		"mcp_failing::ratio":             {"mcp_failing": object{"ratio": 50}},
		"time_zone":                      {"time_zone": "CEST+1"},
		"budgets::0: per must":           {"budgets": one(object{"per": "team", "period": "day", "soft_usd": 1})},
		"budgets::0: period":             {"budgets": one(object{"period": "week", "soft_usd": 1})},
		"budgets::0: soft_usd, hard_usd": {"budgets": one(object{"period": "day"})},
		"budgets::0: soft_usd must not":  {"budgets": one(object{"period": "day", "soft_usd": 2, "hard_usd": 1})},
		"rules::0: condition":            {"rules": one(object{"name": "a", "condition": "turn.nothing > 1"})},
		"rules::0: name":                 {"rules": one(object{"condition": "true"})},
		"webhooks::0: url":               {"webhooks": one(object{"url": "hooks.example/private"})},
		"webhooks::0: format":            {"webhooks": one(object{"url": "https://hooks.example/private", "format": "teams"})},
	} {
		cfg := NewDefaultConfig()
		require.NoError(t, confmap.NewFromStringMap(written).Unmarshal(&cfg))
		err := confmap.Validate(cfg)
		require.ErrorContains(t, err, want)
		assert.NotContains(t, err.Error(), "private")
	}
}

func TestManualNamesEveryKind(t *testing.T) {
	manual, err := os.ReadFile(filepath.Join("..", "..", "docs", "findings.md"))
	require.NoError(t, err)
	for _, kind := range Kinds {
		assert.Contains(t, string(manual), "| `"+string(kind)+"` |")
	}
}
