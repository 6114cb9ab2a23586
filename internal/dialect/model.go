package dialect

import (
	"cmp"
	"math"
	"strings"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// promptOpeningBytes is the part of a prompt that must be stable for a provider's cache to serve it.
const promptOpeningBytes = 1024

// maxRetries bounds the retries that one span may report.
const maxRetries = 10_000

func (r *reading) modelFacts() *turn.ModelFacts {
	facts := &turn.ModelFacts{
		Provider: bounded(r.provider()), Model: bounded(undoubled(strings.Trim(r.model(), `"`))), Served: r.has(fieldResponseModel),
		ResponseID: r.responseID(), FinishReason: r.finishReason(), ServiceTier: r.serviceTier(),
		Usage: r.billedUsage(), Cumulative: r.cumulative, Estimated: isTrue(r.text(fieldEstimated)),
		GatewayCached: r.fromCache(),
		Retries:       int(min(r.number(fieldRetries), maxRetries)),
	}
	if cost := r.reportedCost(); cost > 0 && cost < 1e9 {
		facts.ReportedCost = dollars(cost)
	}
	facts.Billing = r.billingFacts(facts.Model)
	if ms := r.firstTokenMs(); ms > 0 && ms < 1e9 {
		facts.FirstTokenMs = math.Round(ms*1e3) / 1e3
	}
	prompt := fieldPrompt
	if !r.has(fieldPrompt) && r.kind == turn.KindModel {
		prompt = fieldSpanInput
	}
	if r.has(prompt) && len(r.values[prompt].Str()) >= promptOpeningBytes {
		facts.PromptHash = shortHash(r.values[prompt].Str()[:promptOpeningBytes], 0)
	}
	return facts
}

// fromCache reports whether a gateway or a framework answered by itself.
func (r *reading) fromCache() bool {
	status := r.text(fieldCacheStatus)
	return strings.EqualFold(status, "hit") || isTrue(status)
}

// undoubled mends a text that LangChain repeated when it joined a stream's chunks.
func undoubled(text string) string {
	const shortest = 4
	if half := len(text) / 2; half >= shortest && text[:half] == text[half:] {
		return text[:half]
	}
	return text
}

// responseID leaves out an id that a framework made up because it had none from the provider. Another
// span of the same call would have the provider's, and different ids mean different calls.
func (r *reading) responseID() string {
	id := r.fact(fieldResponseID)
	for _, madeUp := range []string{"aitxt-", "aiobj-", "run-", "lc_run-"} {
		if strings.HasPrefix(id, madeUp) {
			return ""
		}
	}
	return id
}

func (r *reading) reportedCost() float64 {
	if r.has(fieldCost) {
		return r.number(fieldCost)
	}
	return r.number(fieldInputCost) + r.number(fieldOutputCost)
}

const tierFast = "fast"

// serviceTier returns the tier that served, or else the one that was asked for.
func (r *reading) serviceTier() string {
	switch tier := strings.ToLower(undoubled(cmp.Or(r.text(fieldServiceTier), r.text(fieldRequestTier)))); tier {
	case "default", "auto", "standard", "normal", "on_demand":
		return ""
	default:
		return bounded(tier)
	}
}

func (r *reading) firstTokenMs() float64 {
	if ms := cmp.Or(r.number(fieldFirstTokenMillis), r.number(fieldFirstTokenSeconds)*1e3); ms > 0 {
		return ms
	}
	since := func(at time.Time) float64 {
		return float64(at.Sub(r.span.StartTimestamp().AsTime())) / float64(time.Millisecond)
	}
	if r.has(fieldFirstTokenTime) {
		if at, err := time.Parse(time.RFC3339Nano, strings.Trim(r.text(fieldFirstTokenTime), `"`)); err == nil {
			return since(at)
		}
	}
	for _, event := range r.span.Events().All() {
		switch event.Name() {
		case "First Token Stream Event", "ai.stream.firstChunk", "llm.content.completion.chunk":
			return since(event.Timestamp().AsTime())
		}
	}
	return 0
}
