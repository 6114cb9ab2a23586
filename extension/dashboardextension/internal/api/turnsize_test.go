package api

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/otelcolgenai/otelcol-genai/internal/thread"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

func TestAHugeTurnIsCutAndSaysSoAndKeepsItsTotals(t *testing.T) {
	f, spans := newFixture(t), []span{agent(nil)}
	for range maxDetailed + 1 {
		spans = append(spans, chat("small", 1000, 0))
	}
	f.send(1, recently, spans...)
	f.send(2, recently.Add(-1), agent(nil), chat("small", 1000, 0))
	f.await(func() bool { return f.get("/usage/summary")["model_calls"] == float64(maxDetailed+2) })

	// Checking replies of this size against their schema would take long.
	page, err := f.api.listTurns(asAdmin(f.Context()), &params{})
	assert.NoError(t, err)
	huge, small := page.Turns[0], page.Turns[1]
	assert.Equal(t, []any{true, maxListed, maxDetailed + 1, "25.001000"}, []any{huge.Truncated, len(huge.Calls), huge.ModelCalls, *huge.Cost})
	assert.Equal(t, []any{false, 1}, []any{small.Truncated, len(small.Calls)})
	detail, err := f.api.turnDetail(asAdmin(f.Context()), &params{values: map[string][]string{"trace_id": {traceID(1).String()}}})
	assert.NoError(t, err)
	assert.Equal(t, []any{true, maxDetailed, "invoke_agent"}, []any{detail.Truncated, len(detail.Spans), detail.Spans[0].Name})
}

func TestAThreadIsCutWhereItsRoomEnds(t *testing.T) {
	entries := make([]thread.Entry, 3)
	for i := range entries {
		entries[i].Text = "ten bytes."
	}
	view := viewTurn(nil, &turn.Record{Tools: make([]turn.Tool, 2)})
	for name, room := range map[string]*threadRoom{"messages": {4, 99, 99}, "bytes": {99, 99, 35}} {
		whole, cut, none := room.fit(view, entries), room.fit(view, entries), room.fit(view, entries)
		assert.Equal(t, []any{false, 3, true, 1}, []any{whole.Turn.Truncated, len(whole.Messages), cut.Turn.Truncated, len(cut.Messages)}, name)
		assert.Equal(t, []thread.Entry{}, none.Messages, name)
	}
	assert.True(t, (&threadRoom{99, 1, 99}).fit(view, entries).Turn.Truncated)
}

func TestAPageOfLargeTurnsHasABound(t *testing.T) {
	records := make([]*turn.Record, 100)
	for i := range records {
		records[i] = &turn.Record{Tools: make([]turn.Tool, 100*i)}
	}
	parts := 0
	for i, view := range viewTurns(nil, records) {
		parts += len(view.Tools)
		assert.Equal(t, len(view.Tools) < 100*i, view.Truncated)
	}
	assert.True(t, maxPageParts/2 < parts && parts <= maxPageParts, parts)
}
