package findings

import (
	"cmp"
	"fmt"

	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// checkResults finds results of tools that are large enough to weigh on every later call.
func (e *Engine) checkResults(record, _ *turn.Record, prices *pricing.Table) {
	largest := map[string]int64{}
	for i := range record.Calls {
		for j := 0; record.Calls[i].Context != nil && j < len(record.Calls[i].Context.Results); j++ {
			result := &record.Calls[i].Context.Results[j]
			if result.New && result.Tokens >= e.cfg.OversizedResult.MinTokens && (len(largest) < maxPerTurn || largest[result.Tool] > 0) {
				largest[result.Tool] = max(largest[result.Tool], result.Tokens)
			}
		}
	}
	for tool, tokens := range largest {
		cost, calls := e.costOfLargeResults(record, tool, prices)
		name := cmp.Or(tool, "a tool")
		e.raise(record, tool, &sighting{atStake: cost, Finding: Finding{
			Kind:  KindOversizedResult,
			Title: fmt.Sprintf("%s gets very large results from %s", serviceOf(record), name),
			Detail: fmt.Sprintf("One result of %s was about %d tokens, and %d of the turn's calls carried it. "+
				"Have the tool filter or page its answer, or replace the result with a summary once it has been read.", name, tokens, calls),
		}})
	}
}

// costOfLargeResults prices a tool's large results in the call that they came to, and in the turn's later ones.
func (e *Engine) costOfLargeResults(record *turn.Record, tool string, prices *pricing.Table) (cost pricing.Amount, calls int) {
	var shares []turn.Share
	var came int64
	for i := range record.Calls {
		meter, carried, earlier := store.MeterOf(prices, &record.Calls[i]), false, came
		shares = record.Calls[i].AppendShares(shares[:0])
		for _, share := range shares {
			paid := meter.CostOf(share.Tokens)
			if share.Part != turn.ContextResults || share.Tool != tool || share.Tokens < e.cfg.OversizedResult.MinTokens {
				continue
			}
			if share.New {
				cost, came, carried = cost.Add(paid), came+share.Tokens, true
			} else if earlier > 0 {
				cost, carried = cost.Add(paid.Per(share.Tokens).Times(min(share.Tokens, earlier))), true
			}
		}
		if carried {
			calls++
		}
	}
	return cost, calls
}

// mends says what to do about the part that fills a context.
var mends = map[turn.ContextPart]string{
	turn.ContextDefinitions: "The tools' definitions take most of it: offer fewer tools.",
	turn.ContextSystem:      "The system prompt takes most of it: shorten that.",
	turn.ContextHistory:     "The history takes most of it: summarise it sooner.",
	turn.ContextResults:     "Results of tools take most of it: clear the old ones, or have the tools return less.",
	turn.ContextDocuments:   "Retrieved documents take most of it: retrieve fewer.",
	turn.ContextAttachments: "Attachments take most of it: send fewer, or smaller ones.",
	turn.ContextMessage:     "The new message takes most of it: split it.",
}

// checkWindow finds calls that nearly fill their model's context window.
func (e *Engine) checkWindow(record, _ *turn.Record, prices *pricing.Table) {
	// No window is smaller, so most turns need no look at the catalogue.
	const smallestWindow = 4096
	var (
		fullest, looked     *turn.Call
		most                float64
		cost                pricing.Amount
		window, fullestSize int64
	)
	for i := range record.Calls {
		call := &record.Calls[i]
		if float64(call.Input.Value()) < smallestWindow*e.cfg.ContextFull.Ratio || call.Summed || !call.Generates() {
			continue
		}
		if looked == nil || looked.Provider != call.Provider || looked.Model != call.Model {
			looked, window = call, prices.ContextWindow(call.Provider, call.Model)
		}
		if window > 0 && call.Input.Value() > window {
			return // the sender has a larger window than the catalogue knows
		}
		if filled := float64(call.Input.Value()) / float64(window); window > 0 && filled >= e.cfg.ContextFull.Ratio {
			spend := store.SpendOf(prices, *call)
			cost = cost.Add(store.InputCost(&spend.Cost))
			if filled > most {
				fullest, most, fullestSize = call, filled, window
			}
		}
	}
	if fullest == nil {
		return
	}
	e.raise(record, fullest.Model, &sighting{atStake: cost, Finding: Finding{
		Kind:  KindContextFull,
		Title: fmt.Sprintf("%s nearly fills the context of %s", serviceOf(record), fullest.Model),
		Detail: fmt.Sprintf("A call took %d of the model's %d tokens, and a longer one will be refused. %s",
			fullest.Input.Value(), fullestSize, cmp.Or(mends[largestPart(fullest)], "Summarise the history sooner, and clear old results of tools.")),
	}})
}

func largestPart(call *turn.Call) (largest turn.ContextPart) {
	tokens := map[turn.ContextPart]int64{}
	for _, share := range call.AppendShares(nil) {
		if tokens[share.Part] += share.Tokens; tokens[share.Part] > tokens[largest] {
			largest = share.Part
		}
	}
	return largest
}
