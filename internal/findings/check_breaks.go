package findings

import (
	"fmt"
	"slices"

	"github.com/otelcolgenai/otelcol-genai/internal/cachebreak"
	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const (
	maxConversations = 10_000
	maxToolSets      = 256
)

// breakCheck finds calls that lost the cache which the call before had left.
type breakCheck struct {
	engine        *Engine
	conversations map[conversation]*cachebreak.Conversation
	toolSets      map[string]*[]turn.Definition
}

type conversation struct{ service, tenant, id string }

func (c *breakCheck) forgetTurns() { c.conversations = nil }

func (c *breakCheck) toolsOf(id string) []turn.Definition {
	if tools := c.toolSets[id]; tools != nil {
		return *tools
	}
	return nil
}

func (c *breakCheck) check(record, _ *turn.Record, prices *pricing.Table) {
	if !slices.ContainsFunc(record.Calls, func(call turn.Call) bool { return cachebreak.Telling(&call) }) {
		return
	}
	for id, tools := range record.ToolSets {
		*slot(&c.toolSets, id, maxToolSets) = tools
	}
	earlier := slot(&c.conversations, conversation{record.Service, record.TenantID, record.ConversationID}, maxConversations)
	byCause := map[cachebreak.Cause]*sighting{}
	for _, found := range earlier.Add(record, c.toolsOf, prices) {
		if s := byCause[found.Cause]; s != nil {
			s.atStake = s.atStake.Add(found.Lost)
			continue
		}
		byCause[found.Cause] = &sighting{atStake: found.Lost, Finding: Finding{
			Kind:   KindCacheBreak,
			Title:  fmt.Sprintf("%s loses its prompt cache to %s", serviceOf(record), found.Cause.Title()),
			Detail: fmt.Sprintf("A call paid again for %d tokens. %s %s", found.Tokens, found.Detail, found.Cause.Mend()),
		}}
	}
	for cause, s := range byCause {
		c.engine.raise(record, string(cause), s)
	}
}
