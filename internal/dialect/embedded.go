package dialect

import (
	"strings"

	"github.com/tidwall/gjson"

	"github.com/otelcolgenai/otelcol-genai/internal/pyrepr"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// maxUsageBytes bounds a value that holds nothing but usage.
const maxUsageBytes = 16 << 10

// usageDocument parses an attribute that holds usage alone, as JSON or as a Python repr.
func (r *reading) usageDocument(key string) gjson.Result {
	text := r.attribute(key)
	if text == "" || isPlaceholder(text) {
		return gjson.Result{}
	}
	if len(text) <= maxUsageBytes && !gjson.Valid(text) {
		if converted, whole := pyrepr.ToJSON(text); whole {
			text = converted
		}
	}
	if len(text) > maxUsageBytes || !gjson.Valid(text) {
		r.problems |= ProblemJSON
		return gjson.Result{}
	}
	document := gjson.Parse(text)
	if document.Type == gjson.String && gjson.Valid(document.Str) {
		return gjson.Parse(document.Str)
	}
	return document
}

// first returns the first of the paths that holds anything.
func first(document gjson.Result, paths ...string) gjson.Result {
	if document.IsObject() {
		for _, path := range paths {
			if found := document.Get(path); found.Type != gjson.Null {
				return found
			}
		}
	}
	return gjson.Result{}
}

func countAt(document gjson.Result, paths ...string) turn.Count {
	found := first(document, paths...)
	// A number at the very end of a document that was cut off may have lost digits.
	if found.Type != gjson.Number || strings.HasSuffix(document.Raw, found.Raw) {
		return turn.Count{}
	}
	count, _ := countOf(found.Num)
	return count
}

func cacheWritesByLifetime(details gjson.Result) turn.Count {
	return countAt(details, "ephemeral_5m_input_tokens").Add(countAt(details, "ephemeral_1h_input_tokens"))
}

// countsIn reads a usage object in the shape of any provider's API or framework.
func countsIn(usage gjson.Result) counts {
	if !usage.IsObject() {
		return counts{}
	}
	c := counts{
		Usage: turn.Usage{
			Input: countAt(usage, "prompt_tokens", "input_tokens", "inputTokens", "promptTokens", "prompt_token_count", "promptTokenCount"),
			Output: countAt(usage, "completion_tokens", "output_tokens", "outputTokens", "completionTokens",
				"candidates_token_count", "candidatesTokenCount"),
			CacheRead: countAt(usage, "prompt_tokens_details.cached_tokens", "input_tokens_details.cached_tokens",
				"input_token_details.cache_read", "cache_read_input_tokens", "cacheReadInputTokens", "prompt_cache_hit_tokens",
				"cached_content_token_count", "cachedContentTokenCount", "cachedContentTokens", "cachedPromptTokens",
				"cache_read_tokens", "cached_prompt_tokens", "cached_tokens"),
			CacheWrite: countAt(usage, "input_token_details.cache_creation", "cache_creation_input_tokens", "cacheCreationInputTokens",
				"cacheWriteInputTokens", "prompt_tokens_details.cache_creation_tokens", "prompt_tokens_details.cache_write_tokens",
				"input_tokens_details.cache_write_tokens", "cache_write_tokens", "cache_creation_tokens"),
			Reasoning: countAt(usage, "completion_tokens_details.reasoning_tokens", "output_tokens_details.reasoning_tokens",
				"output_token_details.reasoning", "thoughts_token_count", "thoughtsTokenCount", "thoughtsTokens", "reasoningTokens",
				"reasoning_tokens"),
		},
		total: countAt(usage, "total_tokens", "totalTokens", "total_token_count", "totalTokenCount"),
	}
	// LangChain moves Anthropic's cache writes to a count for each lifetime, and leaves 0 behind.
	if c.CacheWrite.Value() == 0 {
		c.CacheWrite = c.CacheWrite.Add(cacheWritesByLifetime(usage.Get("input_token_details")))
	}
	// Anthropic's own shape has no total, and Bedrock's total gives it away.
	c.cacheOutside = !c.total.Known() && first(usage, "cache_read_input_tokens", "cache_creation_input_tokens").Exists() &&
		!usage.Get("prompt_tokens").Exists()
	c.reasoningOutside = first(usage, "thoughts_token_count", "thoughtsTokenCount", "thoughtsTokens").Exists()
	if toolPrompt := countAt(usage, "tool_use_prompt_token_count", "toolUsePromptTokenCount"); toolPrompt.Value() > 0 {
		c.Input = c.Input.Add(toolPrompt)
	}
	return c
}

// embed takes usage from inside content, unless an earlier place gave it.
func (r *reading) embed(usage gjson.Result) {
	c := countsIn(usage)
	found := c.Usage
	if found.Known() {
		r.explainGap(&c)
		found = c.normalise()
	}
	r.readUsageExtras(usage)
	e := &r.embedded
	if e.Known() && found.Known() && e.Input != found.Input && e.CacheRead.Add(e.CacheWrite).Value() == 0 && c.cache() > 0 {
		e.Input, e.CacheRead, e.CacheWrite = found.Input, found.CacheRead, found.CacheWrite
	}
	*e = turn.Usage{
		Input: e.Input.Or(found.Input), Output: e.Output.Or(found.Output), Reasoning: e.Reasoning.Or(found.Reasoning),
		CacheRead: e.CacheRead.Or(found.CacheRead), CacheWrite: e.CacheWrite.Or(found.CacheWrite),
	}
}

// readUsageExtras finds what a usage object says beside its counts.
func (r *reading) readUsageExtras(usage gjson.Result) {
	r.readBilling(usage)
	if strings.Contains(usage.Raw, `"iterations"`) {
		r.readCompaction(usage.Get("iterations"))
	}
	if strings.Contains(usage.Raw, `"total_cost"`) && isLangChainCacheHit(usage) {
		r.fallback(fieldCacheStatus, "hit")
	}
}

// embedResponse takes the served model, the response id and usage from a provider's own reply.
func (r *reading) embedResponse(response gjson.Result) {
	if !response.IsObject() {
		return
	}
	if model := first(response, "model", "model_version", "modelVersion", "model_name"); model.Type == gjson.String {
		r.fallback(fieldResponseModel, strings.Clone(model.Str))
	}
	if id := first(response, "id", "response_id", "responseId"); id.Type == gjson.String {
		r.fallback(fieldResponseID, strings.Clone(id.Str))
	}
	r.fallback(fieldServiceTier, strings.Clone(first(response, "service_tier", "usage.service_tier").Str))
	r.embed(first(response, "usage", "usage_metadata", "usageMetadata", "token_usage"))
	r.countHostedSearches(response)
	if r.kind == turn.KindModel && !r.has(fieldFinishReason) {
		r.fallback(fieldFinishReason, strings.Clone(first(response, "finish_reason", "stop_reason").Str))
	}
}

// parseValue parses what may be JSON, a Python repr, or either of them as a JSON string.
func parseValue(text string) gjson.Result {
	if strings.HasPrefix(text, `"`) {
		text = gjson.Parse(text).Str
	}
	if pyrepr.Resembles(text) {
		text, _ = pyrepr.ToJSON(text)
	}
	if !strings.HasPrefix(text, "{") && !strings.HasPrefix(text, "[") {
		return gjson.Result{}
	}
	return gjson.Parse(text)
}

// content parses an attribute that may hold a JSON object. A cut-off one still gives its first members.
func (r *reading) content(key string) gjson.Result {
	text := strings.TrimSpace(r.attribute(key))
	if !strings.HasPrefix(text, "{") {
		return gjson.Result{}
	}
	if !strings.HasSuffix(text, "}") {
		r.problems |= ProblemJSON
	}
	return gjson.Parse(text)
}
