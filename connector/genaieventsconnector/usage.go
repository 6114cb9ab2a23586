package genaieventsconnector

// count is a number of tokens that may be unknown.
type count struct {
	n     int64
	known bool
}

func (c count) plus(others ...count) count {
	for _, other := range others {
		c = count{c.n + other.n, c.known || other.known}
	}
	return c
}

// usage is written with the cache within input and reasoning within output.
type usage struct {
	input, output, cacheRead, cacheWrite, reasoning count
}

func (e *event) putUsage(u usage) {
	put := func(key string, c count) {
		if c.known {
			e.attributes.PutInt(key, c.n)
		}
	}
	put("gen_ai.usage.input_tokens", u.input)
	put("gen_ai.usage.output_tokens", u.output)
	put("gen_ai.usage.cache_read.input_tokens", u.cacheRead)
	put("gen_ai.usage.cache_write.input_tokens", u.cacheWrite)
	put("gen_ai.usage.reasoning.output_tokens", u.reasoning)
}

// conventionalUsage reads gen_ai.usage.*. The counts are inclusive unless arithmetic proves otherwise.
func conventionalUsage(r *record) usage {
	const p = "gen_ai.usage."
	u := usage{
		input:  r.count(p+"input_tokens", p+"prompt_tokens"),
		output: r.count(p+"output_tokens", p+"completion_tokens"),
		cacheRead: r.count(p+"cache_read.input_tokens", p+"cache.read_input_tokens", p+"cache_read_input_tokens",
			p+"cache_read_tokens"),
		cacheWrite: r.count(p+"cache_write.input_tokens", p+"cache_creation.input_tokens", p+"cache.creation_input_tokens",
			p+"cache.write_input_tokens", p+"cache_creation_input_tokens", p+"cache_write_input_tokens", p+"cache_write_tokens"),
		reasoning: r.count(p+"reasoning.output_tokens", p+"reasoning_tokens"),
	}
	cache := u.cacheRead.n + u.cacheWrite.n
	gap := r.count(p+"total_tokens").n - u.input.n - u.output.n
	both := gap == cache+u.reasoning.n
	if cache > 0 && (cache > u.input.n || gap == cache || both) {
		u.input = u.input.plus(u.cacheRead, u.cacheWrite)
	}
	if u.reasoning.n > 0 && (u.reasoning.n > u.output.n || gap == u.reasoning.n && gap != cache || both) {
		u.output = u.output.plus(u.reasoning)
	}
	return u
}
