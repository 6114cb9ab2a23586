package dialect

import (
	"math"
	"strconv"
	"strings"

	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

func made[T any](pointer **T) *T {
	if *pointer == nil {
		*pointer = new(T)
	}
	return *pointer
}

func billingOf(facts *turn.Span) *turn.Billing { return made(&made(&facts.Model).Billing) }

// unstamp reads one stamped fact. Any sender can write these keys, so their values are checked again.
func unstamp(facts *turn.Span, name string, v pcommon.Value) {
	if member, ok := strings.CutPrefix(name, scoreGroup); ok {
		unstampScore(facts, member, v)
		return
	}
	switch name {
	case factToolMessages:
		unstampToolMessages(made(&facts.Model), v.Str())
		return
	case factTools:
		facts.Tools = unstampTools(v.Str())
		return
	case factContext:
		unstampContext(made(&made(&facts.Model).Context), v.Str())
		return
	case factContextHashes:
		made(&made(&facts.Model).Context).Hashes = turn.Hashes(v.Int()) & (2*turn.HashesSalted - 1)
		return
	}
	switch v.Type() {
	case pcommon.ValueTypeStr:
		unstampText(facts, name, bounded(v.Str()))
	case pcommon.ValueTypeInt:
		if count, ok := countOf(float64(v.Int())); ok {
			unstampCount(facts, name, count)
		}
	case pcommon.ValueTypeBool:
		unstampFlag(facts, name, v.Bool())
	case pcommon.ValueTypeDouble:
		if n := v.Double(); n > 0 && !math.IsInf(n, 0) {
			switch name {
			case "time_to_first_token_ms":
				made(&facts.Model).FirstTokenMs = min(n, 1e9)
			case "similarity_threshold":
				made(&facts.Target).Threshold = n
			}
		}
	}
}

func unstampText(facts *turn.Span, name, text string) {
	switch name {
	case "kind":
		facts.Kind = turn.Kind(text)
	case "operation":
		facts.Operation = text
	case "experiment":
		made(&facts.Evaluation).Experiment = text
	case "case":
		made(&facts.Evaluation).Case = text
	case "error_type":
		facts.ErrorType = text
	case "cause_hash":
		facts.Cause = text
	case "sandbox_level":
		made(&facts.Target).Sandbox = text
	case "doubts":
		for name := range strings.SplitSeq(text, ",") {
			facts.Doubts |= turn.DoubtNamed(name)
		}
	case "conversation_id":
		made(&facts.Identity).ConversationID = text
	case "session_id":
		made(&facts.Identity).SessionID = text
	case "user_id":
		made(&facts.Identity).UserID = text
	case "tenant_id":
		made(&facts.Identity).TenantID = text
	case "api_key":
		made(&facts.Identity).APIKey = text
	case "user_message_id":
		made(&facts.Identity).UserMessageID = text
	case "run_id":
		made(&facts.Identity).RunID = text
	case "provider":
		made(&facts.Model).Provider = text
	case "model":
		made(&facts.Model).Model = text
	case "response_id":
		made(&facts.Model).ResponseID = text
	case "finish_reason":
		made(&facts.Model).FinishReason = spellFinishReason(text)
	case "service_tier":
		made(&facts.Model).ServiceTier = text
	case "reported_cost_usd":
		made(&facts.Model).ReportedCost = text
	case "requested_model":
		billingOf(facts).RequestedModel = text
	case "host":
		billingOf(facts).Host = text
	case "region":
		billingOf(facts).Region = text
	case "billed_cost_usd":
		if cost, err := strconv.ParseFloat(text, 64); err == nil && isBillable(cost) {
			billingOf(facts).BilledCost = dollars(cost)
		}
	case "target":
		made(&facts.Target).Name = text
	case "call_id":
		made(&facts.Target).CallID = text
	case "server":
		made(&facts.Target).Server = text
	case "transport":
		made(&facts.Target).Transport = text
	case "outcome":
		made(&facts.Target).Outcome = text
	default:
		if label, ok := strings.CutPrefix(name, labelGroup); ok && len(facts.Labels) < turn.MaxLabels {
			if facts.Labels == nil {
				facts.Labels = map[string]string{}
			}
			facts.Labels[bounded(label)] = text
		}
	}
}

func unstampCount(facts *turn.Span, name string, count turn.Count) {
	switch name {
	case "input_tokens":
		made(&facts.Model).Usage.Input = count
	case "cache_read_tokens":
		made(&facts.Model).Usage.CacheRead = count
	case "cache_write_tokens":
		made(&facts.Model).Usage.CacheWrite = count
	case "output_tokens":
		made(&facts.Model).Usage.Output = count
	case "reasoning_tokens":
		made(&facts.Model).Usage.Reasoning = count
	case "retries":
		made(&facts.Model).Retries = int(min(count.Value(), maxRetries))
	case "prompt_hash":
		made(&facts.Model).PromptHash = uint16(count.Value())
	case "arguments_hash":
		made(&facts.Target).ArgumentsHash = uint16(count.Value())
	case "document_tokens":
		made(&facts.Target).DocumentTokens = count.Value()
	case "top_k":
		made(&facts.Target).TopK = count
	case "documents":
		made(&facts.Target).Documents = count
	default:
		if unit, ok := strings.CutPrefix(name, unitGroup); ok && turn.UnitNamed(unit) >= turn.FirstOtherUnit {
			billingOf(facts).Raise(strings.Clone(unit), count.Value())
		}
	}
}

func unstampFlag(facts *turn.Span, name string, flag bool) {
	switch name {
	case "failed":
		facts.Failed = facts.Failed || flag
	case "cancelled":
		facts.Cancelled = flag
	case "judges":
		made(&facts.Evaluation).Judges = flag
	case "paused":
		facts.Paused = flag
	case "derived":
		facts.Derived = flag
	case "skipped":
		facts.Skipped = flag
	case "model_served":
		made(&facts.Model).Served = flag
	case "cumulative":
		made(&facts.Model).Cumulative = flag
	case "estimated":
		made(&facts.Model).Estimated = flag
	case "gateway_cached":
		made(&facts.Model).GatewayCached = flag
	case "server_guessed":
		made(&facts.Target).ServerGuessed = flag
	}
}
