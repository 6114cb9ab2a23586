package dialect

import "github.com/otelcolgenai/otelcol-genai/internal/turn"

// billedUsage returns all that the provider bills for the span's call.
func (r *reading) billedUsage() turn.Usage {
	usage := r.usage()
	// No prompt is empty: these zeros stand for counts that never came.
	if usage.Total().Value() == 0 && !r.fromCache() {
		return turn.Usage{}
	}
	// An instrumentation that knows of compaction has added it already.
	if r.compaction.Known() && usage.Output.Value() != r.embedded.Output.Value()+r.compaction.Output.Value() {
		if whole := usage.Add(r.compaction); whole.Total().Value() <= turn.MaxCount {
			return whole
		}
	}
	return usage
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
		if r.guesses(&own) {
			r.doubts |= turn.DoubtGuessedCount
		}
	}
	return own.normalise()
}

// guesses reports whether only the conventions say what counts include, where the provider's API has it otherwise.
func (r *reading) guesses(c *counts) bool {
	cacheInDoubt := !c.cacheOutside && c.cache() > 0 && c.cache() <= c.Input.Value() && r.rawAPILeavesCacheOut() &&
		c.total.Value() <= c.Total().Value()
	thoughtsInDoubt := !c.reasoningOutside && c.Reasoning.Value() > 0 && c.Reasoning.Value() <= c.Output.Value() &&
		!c.total.Known() && r.isGemini()
	return (cacheInDoubt || thoughtsInDoubt) && !r.embedded.Known() && r.dialect() == nil && !r.inScope(scopesThatInclude...)
}

// countsAsProviderDoes is for an instrumentation that passes on the counts of each provider's API as they are.
func (r *reading) countsAsProviderDoes() {
	r.cacheOutside, r.reasoningOutside = r.rawAPILeavesCacheOut(), r.isGemini()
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
