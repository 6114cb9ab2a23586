package dialect

import (
	"slices"
	"strings"

	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// maxUnread bounds the attributes of one span that are kept for looking like usage.
const maxUnread = 16

// unreadCount is a number under a key that speaks of tokens, and that no dialect spells.
type unreadCount struct {
	key   string
	value pcommon.Value
	count int64
}

func (r *reading) noteUnread(key string, value pcommon.Value) {
	const longestNumber = 12
	if value.Type() != pcommon.ValueTypeInt && len(value.Str()) > longestNumber || !strings.Contains(key, "oken") {
		return
	}
	n, ok := numberOf(value)
	if !ok || n < 1 || n > turn.MaxCount || len(r.unread) == maxUnread {
		return
	}
	// Limits, times and rates are about tokens too.
	if !containsAny(strings.ToLower(key), "max", "limit", "budget", "remaining", "window", "context", "first", "time", "second", "_ms",
		"duration", "per_", "rate", "cost", "price", "expir", "ttl", "request.", "settings.", "parameters.") {
		r.unread = append(r.unread, unreadCount{key, value, int64(n)})
	}
}

// guessUsage reads the counts of an instrumentation that no dialect knows, by the words in their keys. A span
// that also names a model is a call. Any other may be a sum, so it is only marked.
func (r *reading) guessUsage() {
	if r.kind == turn.KindModel && r.reportsUsage() {
		r.guessParts()
	}
	if len(r.unread) < 2 || r.reportsUsage() || r.kind != turn.KindOther && r.kind != turn.KindModel {
		return
	}
	find := func(words []string, but ...string) (pcommon.Value, bool) {
		i := slices.IndexFunc(r.unread, func(u unreadCount) bool {
			key := strings.ToLower(u.key)
			return containsAny(key, words...) && !containsAny(key, but...)
		})
		return r.unread[max(i, 0)].value, i >= 0
	}
	parts := []string{"cache", "reason", "thought", "audio", "image", "detail"}
	input, hasInput := find([]string{"input", "prompt"}, parts...)
	output, hasOutput := find([]string{"output", "completion"}, parts...)
	if !hasInput || !hasOutput {
		return
	}
	for key, value := range r.span.Attributes().All() {
		if hasAnySuffix(strings.ToLower(withoutPunctuation(key)), "model", "modelname", "modelid") {
			r.fallback(fieldRequestModel, value.Str())
		}
	}
	if r.kind == turn.KindOther && r.model() == "" {
		r.decide(turn.KindChain, "")
		return
	}
	r.decide(turn.KindModel, turn.OperationChat)
	r.fallback(fieldInput, input.AsString())
	r.fallback(fieldOutput, output.AsString())
	if cached, ok := find([]string{"cache"}, "writ", "creat", "miss", "uncached", "nocache"); ok {
		r.fallback(fieldCacheRead, cached.AsString())
	}
	r.doubts |= turn.DoubtGuessedCount
}

// guessParts reads the cache and the reasoning of a call, where they are spelt in a way that no dialect knows.
func (r *reading) guessParts() {
	for _, u := range r.unread {
		key := strings.ToLower(u.key)
		if !containsAny(key, "usage", "token_count") ||
			containsAny(key, "audio", "image", "text", "video", "miss", "uncached", "nocache", "non_cache", "no_cache", "ephemeral", "5m", "1h") {
			continue
		}
		part, embedded := fieldCacheRead, r.embedded.CacheRead
		switch {
		case containsAny(key, "reasoning", "thinking", "thought"):
			part, embedded = fieldReasoning, r.embedded.Reasoning
		case !strings.Contains(key, "cache"):
			continue
		case containsAny(key, "writ", "creat"):
			part, embedded = fieldCacheWrite, r.embedded.CacheWrite
		}
		if !r.has(part) && !embedded.Known() {
			r.fallback(part, u.value.AsString())
			r.doubts |= turn.DoubtGuessedCount
		}
	}
}

// unexplained returns the keys that look like usage, and whose numbers are none of those that were read.
func (r *reading) unexplained(usage turn.Usage) []string {
	input, output, reasoning := usage.Input.Value(), usage.Output.Value(), usage.Reasoning.Value()
	read, written := usage.CacheRead.Value(), usage.CacheWrite.Value()
	uncached := input - read - written
	explained := []int64{
		input, output, read, written, reasoning, input + output,
		uncached, uncached + output, input - read, read + written, output - reasoning,
	}
	// What is left of a count beside a unit within it, such as its text beside its audio.
	for _, part := range r.billing.Units {
		explained = append(explained, input-part, output-part, read-part, written-part)
	}
	var keys []string
	for _, u := range r.unread {
		if !slices.Contains(explained, u.count) {
			keys = append(keys, u.key)
		}
	}
	return keys
}
