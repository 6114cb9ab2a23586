// Package langfusetest models what Langfuse counts of the spans that it is sent. It follows the rules of
// OtelIngestionProcessor.ts (commit 9d240ee3), ObservationTypeMapper.ts (98bf336c) and the worker's
// IngestionService in Langfuse's source. Langfuse itself is not run.
package langfusetest

import (
	"slices"
	"strconv"
	"strings"

	"github.com/tidwall/gjson"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"
)

// Totals is what Langfuse shows for a trace. Input and Output are sums of all their buckets.
type Totals struct {
	// Calls counts generations and embeddings.
	Calls, Tools                                    int
	Input, CacheRead, CacheWrite, Output, Reasoning int64
	// Estimated counts the observations whose tokens Langfuse would guess from their text.
	Estimated int
	// ReportedCost sums the costs that spans state, which Langfuse takes in place of its prices.
	ReportedCost float64
}

// Ingest returns the totals of each trace. A span that is sent again replaces its earlier self.
func Ingest(requests ...ptrace.Traces) map[pcommon.TraceID]Totals {
	type key struct {
		trace pcommon.TraceID
		span  pcommon.SpanID
	}
	latest := map[key]observation{}
	for _, request := range requests {
		for _, resource := range request.ResourceSpans().All() {
			for _, scope := range resource.ScopeSpans().All() {
				for _, span := range scope.Spans().All() {
					latest[key{span.TraceID(), span.SpanID()}] = observation{span, scope.Scope().Name()}
				}
			}
		}
	}
	totals := map[pcommon.TraceID]Totals{}
	for k, o := range latest {
		sum := totals[k.trace]
		sum.add(o)
		totals[k.trace] = sum
	}
	return totals
}

func (t *Totals) add(o observation) {
	switch o.kind() {
	case "generation", "embedding":
		t.Calls++
	case "tool":
		t.Tools++
	}
	if operation := o.text("gen_ai.operation.name"); operation == "invoke_agent" || operation == "agent_step" {
		return
	}
	usage := o.usage()
	if len(usage) == 0 && o.text(modelKeys...) != "" && o.span.Status().Code() != ptrace.StatusCodeError {
		t.Estimated++
	}
	for bucket, n := range usage {
		switch {
		case strings.Contains(bucket, "input"):
			t.Input += n
		case strings.Contains(bucket, "output"):
			t.Output += n
		}
		switch {
		case strings.Contains(bucket, "cache_creation"), strings.Contains(bucket, "cache_write"):
			t.CacheWrite += n
		case strings.Contains(bucket, "cache"):
			t.CacheRead += n
		case strings.Contains(bucket, "reasoning"):
			t.Reasoning += n
		}
	}
	if details := gjson.Parse(o.text("langfuse.observation.cost_details")); details.IsObject() {
		t.ReportedCost += details.Get("total").Float()
	} else if cost, err := strconv.ParseFloat(o.text("gen_ai.usage.cost", "llm.cost.total"), 64); err == nil {
		t.ReportedCost += cost
	}
}

type observation struct {
	span  ptrace.Span
	scope string
}

var modelKeys = []string{
	"langfuse.observation.model.name", "gen_ai.response.model", "ai.model.id", "gen_ai.request.model", "llm.response.model", "llm.model_name", "model",
}

// text returns the first of the attributes that is not empty.
func (o observation) text(keys ...string) string {
	for _, key := range keys {
		if value, ok := o.span.Attributes().Get(key); ok && value.AsString() != "" {
			return value.AsString()
		}
	}
	return ""
}

func (o observation) kind() string {
	stated := []string{"span", "generation", "event", "embedding", "agent", "tool", "chain", "retriever", "guardrail", "evaluator"}
	if kind := o.text("langfuse.observation.type"); slices.Contains(stated, kind) {
		return kind
	}
	switch kind := strings.ToLower(o.text("openinference.span.kind")); {
	case kind == "llm":
		return "generation"
	case slices.Contains(stated, kind):
		return kind
	}
	switch o.text("gen_ai.operation.name") {
	case "chat", "completion", "text_completion", "generate_content", "generate":
		return "generation"
	case "embeddings":
		return "embedding"
	case "invoke_agent", "create_agent":
		return "agent"
	case "execute_tool":
		return "tool"
	}
	switch vercel := o.text("ai.operationId"); {
	case strings.Contains(vercel, ".do"):
		return "generation"
	case vercel == "ai.toolCall", o.text("gen_ai.tool.name", "gen_ai.tool.call.id") != "":
		return "tool"
	case o.scope == "livekit-agents" && o.span.Name() == "function_tool":
		return "tool"
	case o.text("langfuse.observation.model.name", "gen_ai.request.model", "gen_ai.response.model", "llm.model_name", "model") != "":
		return "generation"
	}
	return "span"
}

// usage returns the observation's buckets. Of the rules for single SDKs it has only what tells whether a
// span has usage, and how much: stated details come before all of them.
func (o observation) usage() map[string]int64 {
	if details := gjson.Parse(o.text("langfuse.observation.usage_details")); details.IsObject() {
		return statedUsage(details)
	}
	buckets := map[string]int64{}
	if usage := gjson.Get(o.text("genkit:output"), "usage"); o.scope == "genkit-tracer" && usage.Exists() {
		return map[string]int64{"input": usage.Get("inputTokens").Int(), "output": usage.Get("outputTokens").Int()}
	}
	if o.scope == "com.anthropic.claude_code.tracing" {
		for key, bucket := range map[string]string{
			"input_tokens": "input", "output_tokens": "output", "cache_read_tokens": "input_cached_tokens", "cache_creation_tokens": "input_cache_creation",
		} {
			if n, err := strconv.ParseInt(o.text(key), 10, 64); err == nil {
				buckets[bucket] = n
			}
		}
	}
	if len(buckets) > 0 {
		return buckets
	}
	return o.genericUsage()
}

// statedUsage takes flat buckets as they are, and the details of OpenAI's two shapes out of their totals.
func statedUsage(details gjson.Result) map[string]int64 {
	buckets := map[string]int64{}
	sides := map[string]string{"prompt_tokens": "input", "input_tokens": "input", "completion_tokens": "output", "output_tokens": "output"}
	for key, value := range details.Map() {
		side, isOpenAI := sides[key]
		if !isOpenAI {
			if value.Type == gjson.Number {
				buckets[key] = value.Int()
			}
			continue
		}
		buckets[side] = value.Int()
		for part, n := range details.Get(key + "_details").Map() {
			buckets[side+"_"+part] = n.Int()
			buckets[side] -= n.Int()
		}
	}
	return buckets
}

func (o observation) genericUsage() map[string]int64 {
	buckets := map[string]int64{}
	for key, value := range o.span.Attributes().All() {
		name := strings.TrimPrefix(strings.TrimPrefix(key, "gen_ai.usage."), "llm.token_count.")
		if n, err := strconv.ParseFloat(value.AsString(), 64); err == nil && name != key && name != "cost" {
			buckets[name] = int64(n)
		}
	}
	rename := func(bucket string, names ...string) int64 {
		var first int64
		found := false
		for _, name := range names {
			if n, ok := buckets[name]; ok && !found {
				first, found = n, true
			}
			delete(buckets, name)
		}
		if found {
			buckets[bucket] = first
		}
		return first
	}
	cache := rename("input_cached_tokens", "cache_read.input_tokens", "cache_read_input_tokens", "cache_read_tokens",
		"details.cache_read_tokens", "details.cache_read_input_tokens", "prompt_details.cache_read", "input_cached_tokens")
	cache += rename("input_cache_creation", "cache_creation.input_tokens", "cache_write.input_tokens", "cache_creation_input_tokens",
		"cache_write_tokens", "details.cache_write_tokens", "details.cache_creation_input_tokens", "prompt_details.cache_write", "input_cache_creation")
	reasoning := rename("output_reasoning_tokens", "reasoning.output_tokens", "completion_details.reasoning")
	if input := rename("input", "prompt_tokens", "input_tokens", "prompt"); input > 0 {
		buckets["input"] = max(input-cache, 0)
	}
	if output := rename("output", "completion_tokens", "output_tokens", "completion"); output > 0 {
		buckets["output"] = max(output-reasoning, 0)
	}
	return buckets
}
