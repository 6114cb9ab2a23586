package dialect

import (
	"cmp"
	"math"
	"strconv"
	"strings"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"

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
		Usage: r.usage(), Cumulative: r.cumulative, Estimated: isTrue(r.text(fieldEstimated)),
		GatewayCached: strings.EqualFold(r.text(fieldCacheStatus), "hit"),
		Retries:       int(min(r.number(fieldRetries), maxRetries)),
	}
	if cost := r.reportedCost(); cost > 0 && cost < 1e9 {
		facts.ReportedCost = strconv.FormatFloat(math.Round(cost*1e9)/1e9, 'f', -1, 64)
	}
	if ms := r.firstTokenMs(); ms > 0 && ms < 1e9 {
		facts.FirstTokenMs = math.Round(ms*1e3) / 1e3
	}
	if r.has(fieldPrompt) && r.values[fieldPrompt].Type() == pcommon.ValueTypeStr {
		if prompt := r.text(fieldPrompt); len(prompt) >= promptOpeningBytes {
			facts.PromptHash = shortHash(prompt[:promptOpeningBytes], 0)
		}
	}
	return facts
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

// finishReason returns the last reason of a list, a JSON array or a comma-joined string.
func (r *reading) finishReason() string {
	if !r.has(fieldFinishReason) {
		return ""
	}
	const wrapping = "[]()\"', "
	reasons := strings.TrimRight(r.text(fieldFinishReason), wrapping)
	reason := strings.ToLower(strings.Trim(reasons[strings.LastIndexByte(reasons, ',')+1:], wrapping))
	if isPlaceholder(reason) {
		return ""
	}
	return bounded(undoubled(reason))
}

func (r *reading) serviceTier() string {
	switch tier := strings.ToLower(r.text(fieldServiceTier)); tier {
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

// usage returns the span's counts with the cache inside input and reasoning inside output. Arithmetic
// decides where it can, and what is known of the emitter where it cannot.
func (r *reading) usage() turn.Usage {
	if r.overrules && r.embedded.Known() {
		return r.embedded
	}
	own := counts{
		Usage: turn.Usage{
			Input: r.count(fieldInput), Output: r.count(fieldOutput),
			CacheRead:  r.count(fieldCacheRead).Or(r.embedded.CacheRead),
			CacheWrite: r.count(fieldCacheWrite).Or(r.embedded.CacheWrite),
			Reasoning:  r.count(fieldReasoning).Or(r.embedded.Reasoning),
		},
		total: r.count(fieldTotal),
	}
	if !own.Known() {
		switch {
		case r.embedded.Known():
			return r.embedded
		case r.operation == turn.OperationEmbeddings:
			own.Input = own.total
		case own.cache() == 0:
			return turn.Usage{}
		}
	}
	if !r.normalised {
		own.cacheOutside, own.reasoningOutside = r.cacheOutside, r.reasoningOutside
		// The provider's own reply shows which of its figures the span repeats.
		if r.embedded.Known() {
			own.cacheOutside = agrees(own.Input, own.cache(), r.embedded.Input, own.cacheOutside)
			own.reasoningOutside = agrees(own.Output, own.Reasoning.Value(), r.embedded.Output, own.reasoningOutside)
			// A total that the emitter added up from its own two counts must not overrule the reply's.
			if own.Reasoning.Value() > 0 && r.embedded.Output == own.Output.Add(own.Reasoning) {
				own.total = turn.Count{}
			}
		}
		r.explainGap(&own)
	}
	return own.normalise()
}

// agrees reports whether a part lies outside a count, given the true whole.
func agrees(count turn.Count, part int64, whole turn.Count, otherwise bool) bool {
	switch whole.Value() {
	case count.Value():
		return false
	case count.Value() + part:
		return true
	}
	return otherwise
}

// explainGap accounts for a total that is greater than input and output when no detail says why:
// Gemini keeps thoughts outside output, and Bedrock the cache outside input.
func (r *reading) explainGap(c *counts) {
	gap := c.total.Value() - c.Input.Value() - c.Output.Value()
	switch {
	case gap <= 0 || !c.Input.Known() || !c.Output.Known():
	case r.isGemini() && !c.Reasoning.Known() && gap != c.cache():
		c.Reasoning, c.reasoningOutside = turn.NewCount(gap), true
	case r.provider() == providerBedrock && c.cache() == 0 && gap != c.Reasoning.Value():
		c.Input = turn.NewCount(c.Input.Value() + gap)
	}
}

// counts is usage as an emitter reports it.
type counts struct {
	turn.Usage
	total                          turn.Count
	cacheOutside, reasoningOutside bool
}

func (c *counts) cache() int64 { return c.CacheRead.Value() + c.CacheWrite.Value() }

func (c *counts) normalise() turn.Usage {
	input, output, cache, reasoning := c.Input.Value(), c.Output.Value(), c.cache(), c.Reasoning.Value()
	// A total of just input and output proves nothing about the cache: some emitters add the two up themselves.
	if gap := c.total.Value() - input - output; c.total.Known() && gap > 0 {
		switch gap {
		case cache + reasoning:
			c.cacheOutside, c.reasoningOutside = true, true
		case cache:
			c.cacheOutside = true
		case reasoning:
			c.reasoningOutside = true
		}
	} else if c.total.Known() && gap == 0 {
		c.reasoningOutside = false
	}
	usage := c.Usage
	if cache > 0 && (c.cacheOutside || cache > input) {
		input += cache
		usage.Input = turn.NewCount(input)
	}
	if reasoning > 0 && (c.reasoningOutside || reasoning > output) {
		output += reasoning
		usage.Output = turn.NewCount(output)
	}
	if input > turn.MaxCount || output > turn.MaxCount {
		return turn.Usage{}
	}
	return usage
}
