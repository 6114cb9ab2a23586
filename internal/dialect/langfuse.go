package dialect

import (
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/otelcolgenai/otelcol-genai/internal/message"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// langfuse reads the Langfuse SDKs. Other emitters borrow its keys, so a type of "span" decides nothing.
var langfuse = dialect{
	name: "Langfuse SDK",
	advice: Advice{
		Conversation: "Pass session_id to propagate_attributes.",
	},
	keys: spellings{
		fieldRequestModel:   {"langfuse.observation.model.name"},
		fieldErrorMessage:   {"langfuse.observation.status_message"},
		fieldFirstTokenTime: {"langfuse.observation.completion_start_time"},
		fieldSession: {
			"langfuse.session.id", "langfuse.trace.metadata.langfuse_session_id", "langfuse.observation.metadata.langfuse_session_id",
			"langfuse.trace.metadata.thread_id", "langfuse.observation.metadata.thread_id",
		},
		fieldUser: {"langfuse.user.id", "langfuse.trace.metadata.langfuse_user_id", "langfuse.observation.metadata.langfuse_user_id"},
	},
	marks: []string{"langfuse.observation.type", "langfuse.observation.level", "langfuse.observation.usage_details"},
	content: contentKeys{
		slotInput:  "langfuse.{observation,trace}.input",
		slotOutput: "langfuse.{observation,trace}.output",
	},
	structure: structureKeys{
		RoleStructural: "langfuse.{environment,release,version,trace.name} langfuse.observation.{type,level,metadata.ls_model_type}",
		RoleCount:      "langfuse.internal.{as_root,is_app_root}",
		RoleUsage:      "langfuse.observation.{usage,cost}_details",
	},
	amend: func(attributes message.Object, content *message.Content) {
		// Its LangChain handler lists the tools' definitions as if they were results.
		if attributes["langfuse.observation.metadata.ls_model_type"] != nil {
			content.Input = slices.DeleteFunc(content.Input, func(m message.Message) bool { return m.Role == message.RoleTool && m.ToolCallID == "" })
		}
	},
	read: func(r *reading) {
		r.failed = r.failed || r.attribute("langfuse.observation.level") == "ERROR"
		r.unquote(fieldSession, fieldUser)
		usage := r.usageDocument("langfuse.observation.usage_details")
		switch label := r.attribute("langfuse.observation.type"); {
		case label == "generation" && strings.Contains(r.model(), "embed"):
			r.decideByLabel("embedding")
		case label != "" && label != "span" && label != "event":
			r.decideByLabel(label)
		case r.has(fieldOperation):
		case label == "" && usage.IsObject():
			r.decideByLabel("generation")
		case r.inScope("langfuse"):
			r.decide(turn.KindChain, "")
		}
		if r.kind == turn.KindTool {
			return
		}
		r.fallback(fieldCost, r.usageDocument("langfuse.observation.cost_details").Get("total").Raw)
		if parameters := r.attribute("langfuse.observation.model.parameters"); strings.Contains(parameters, "service_tier") {
			r.fallback(fieldRequestTier, strings.Clone(gjson.Get(parameters, "service_tier").Str))
		}
		if first(usage, "input", "output").Exists() {
			r.embedded = r.langfuseBuckets(usage)
			if usage.Get("total_cost").Raw == "0" { // passed on from a reply out of LangChain's cache
				r.fallback(fieldCacheStatus, "hit")
			}
		} else if r.embed(usage); !r.embedded.Known() && r.operation == turn.OperationEmbeddings {
			r.embedded.Input = countAt(usage, "total")
		}
	},
}

// readLangfuseBucket finds a unit, or the tier that served, in a bucket's name.
func (r *reading) readLangfuseBucket(name string, quantity float64) {
	switch side, rest, _ := strings.Cut(name, "_"); {
	case strings.Contains(name, "_1h"):
		r.noteUnit("cache_write_1h_tokens", quantity)
	case strings.HasPrefix(rest, "flex"), strings.HasPrefix(rest, "priority"):
		tier, _, _ := strings.Cut(rest, "_")
		r.fallback(fieldServiceTier, strings.Clone(tier))
	case containsAny(rest, "audio", "image", "video"):
		r.noteUnit(side+"_"+strings.TrimSuffix(rest, "_tokens")+"_tokens", quantity)
	}
}

// langfuseBuckets adds up flat usage, in which every bucket is apart from the others.
func (r *reading) langfuseBuckets(usage gjson.Result) turn.Usage {
	var sum, plain turn.Usage
	var byLifetime turn.Count
	usage.ForEach(func(key, value gjson.Result) bool {
		count, ok := countOf(value.Num)
		if !ok || value.Type != gjson.Number {
			return true
		}
		r.readLangfuseBucket(key.Str, value.Num)
		switch name := key.Str; {
		case name == "input":
			plain.Input = count
		case name == "output":
			plain.Output = count
		case containsAny(name, "ephemeral", "_5m", "_1h"):
			byLifetime = byLifetime.Add(count)
		case containsAny(name, "cache_creation", "cache_write"):
			sum.CacheWrite = sum.CacheWrite.Add(count)
		case strings.Contains(name, "cache"):
			sum.CacheRead, sum.Input = sum.CacheRead.Add(count), sum.Input.Add(count)
		case containsAny(name, "reasoning", "thoughts"):
			sum.Reasoning, sum.Output = sum.Reasoning.Add(count), sum.Output.Add(count)
		case strings.HasPrefix(name, "input_"):
			sum.Input = sum.Input.Add(count)
		case strings.HasPrefix(name, "output_"):
			sum.Output = sum.Output.Add(count)
		}
		return true
	})
	// Anthropic's cache writes by lifetime come beside their sum, or in its place.
	if byLifetime.Value() > sum.CacheWrite.Value() {
		sum.CacheWrite = byLifetime
	}
	sum.Input = sum.Input.Add(sum.CacheWrite)
	c := counts{Usage: sum.Add(plain)}
	// A total of input and output alone shows that whoever wrote the usage left the details inside them.
	if total := countAt(usage, "total"); total == plain.Total() {
		c.Input, c.Output = plain.Input, plain.Output
	} else if excess := c.Total().Value() - total.Value(); total.Known() && excess > 0 && excess <= c.Input.Value() {
		// Some detail was a part of another.
		c.Input = turn.NewCount(c.Input.Value() - excess)
	} else if excess < 0 && r.isGemini() && !c.Reasoning.Known() {
		c.Reasoning = turn.NewCount(-excess)
		c.Output = c.Output.Add(c.Reasoning)
	}
	return c.normalise()
}
