package dialect

import (
	"math"
	"net"
	"net/url"
	"strconv"
	"strings"

	"github.com/tidwall/gjson"
	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// unitKeys gives the keys of the units beyond a call's own counts. Each is also read under its own name.
var unitKeys = map[string][]string{
	"cache_write_1h_tokens":   {"anthropic.usage.cache_creation.ephemeral_1h_input_tokens", "cache_creation_1h_tokens"},
	"input_audio_tokens":      {"gen_ai.usage.audio.input_tokens", "llm.token_count.prompt_details.audio"},
	"input_image_tokens":      {"gen_ai.usage.image.input_tokens"},
	"cache_audio_read_tokens": {"gen_ai.usage.audio.cache_read.input_tokens"},
	"cache_image_read_tokens": {"gen_ai.usage.image.cache_read.input_tokens"},
	"output_audio_tokens":     {"gen_ai.usage.audio.output_tokens", "llm.token_count.completion_details.audio"},
	"output_image_tokens":     {"gen_ai.usage.image.output_tokens"},
	"web_searches":            {"anthropic.usage.server_tool_use.web_search_requests", "gen_ai.usage.details.web_search_requests"},
	"input_characters":        {"metrics.character_count"},
}

// unitsInDetails maps the members of a usage object that hold details to the units within them.
var unitsInDetails = func() map[string]map[string]string {
	input := map[string]string{
		"audio_tokens": "input_audio_tokens", "audio": "input_audio_tokens", "image_tokens": "input_image_tokens",
		"video_tokens": "input_video_tokens", "cached_tokens_details.audio_tokens": "cache_audio_read_tokens",
		"cached_tokens_details.image_tokens": "cache_image_read_tokens", "ephemeral_1h_input_tokens": "cache_write_1h_tokens",
		"cache_creation_token_details.ephemeral_1h_input_tokens": "cache_write_1h_tokens", "web_search_requests": "web_searches",
	}
	output := map[string]string{"audio_tokens": "output_audio_tokens", "audio": "output_audio_tokens", "image_tokens": "output_image_tokens"}
	return map[string]map[string]string{
		"prompt_tokens_details": input, "input_tokens_details": input, "input_token_details": input, "cache_creation": input,
		"server_tool_use": input, "completion_tokens_details": output, "output_tokens_details": output, "output_token_details": output,
		"billed_units": {"search_units": "rerank_searches"},
	}
}()

// unitsByModality names the unit for each of Gemini's lists of counts, with * for the modality.
var unitsByModality = map[string]string{
	"prompt_tokens_details": "input_*_tokens", "promptTokensDetails": "input_*_tokens",
	"cache_tokens_details": "cache_*_read_tokens", "cacheTokensDetails": "cache_*_read_tokens",
	"candidates_tokens_details": "output_*_tokens", "candidatesTokensDetails": "output_*_tokens",
}

// noteUnit keeps a quantity. A span may give the same one in several places.
func (r *reading) noteUnit(name string, quantity float64) {
	if !(quantity > 0 && quantity <= turn.MaxCount) {
		return
	}
	if unit := turn.UnitNamed(name); unit >= turn.FirstOtherUnit {
		r.billing.Raise(turn.Units[unit].Name, int64(math.Ceil(quantity)))
	}
}

// readNamedUnit reads a key that gives a unit by its name, and reports whether it was one.
func (r *reading) readNamedUnit(key string, value pcommon.Value) bool {
	name, ok := strings.CutPrefix(key, "gen_ai.usage.")
	if name = strings.TrimPrefix(name, "details."); !ok || turn.UnitNamed(name) < turn.FirstOtherUnit {
		return false
	}
	quantity, _ := numberOf(value)
	r.noteUnit(name, quantity)
	return true
}

// readBilling finds the other units and the terms in the usage object of a provider's reply.
func (r *reading) readBilling(usage gjson.Result) {
	usage.ForEach(func(key, value gjson.Result) bool {
		switch {
		case value.IsArray() && unitsByModality[key.Str] != "":
			for _, entry := range value.Array() {
				unit := strings.Replace(unitsByModality[key.Str], "*", strings.ToLower(entry.Get("modality").Str), 1)
				r.noteUnit(unit, first(entry, "token_count", "tokenCount").Num)
			}
		case value.IsObject() && containsAny(value.Raw, "audio", "image", "video", "_1h_", "search"):
			for path, unit := range unitsInDetails[key.Str] {
				r.noteUnit(unit, value.Get(path).Num)
			}
		case key.Str == "speed" && value.Str == tierFast:
			r.prefer(fieldServiceTier, tierFast)
		case (key.Str == "traffic_type" || key.Str == "trafficType") && strings.HasPrefix(value.Str, "ON_DEMAND"):
			r.fallback(fieldServiceTier, strings.Clone(strings.TrimPrefix(value.Str, "ON_DEMAND_")))
		case key.Str == "inference_geo" && value.Str != "global" && value.Str != "not_available":
			r.fallback(fieldRegion, strings.Clone(value.Str))
		case key.Str == "seconds" && usage.Get("type").Str == "duration":
			r.noteUnit("audio_seconds", value.Num)
		case key.Str == "cost" && value.Type == gjson.Number:
			r.readBilledCost(usage, value.Num)
		}
		return true
	})
}

// readBilledCost takes OpenRouter's cost. An SDK's own estimate has the same name, but not its neighbours.
// With the user's own key it is only the gateway's fee.
func (r *reading) readBilledCost(usage gjson.Result, cost float64) {
	fromGateway := first(usage, "is_byok", "cost_details", "costDetails").Exists() || r.host() == "openrouter.ai"
	if fromGateway && !usage.Get("is_byok").Bool() && isBillable(cost) {
		r.billing.BilledCost = dollars(cost)
	}
}

func isBillable(cost float64) bool { return cost >= 0 && cost < 1e6 }

func dollars(cost float64) string { return strconv.FormatFloat(math.Round(cost*1e9)/1e9, 'f', -1, 64) }

// countHostedSearches counts the searches that OpenAI ran within a response, which its usage leaves out.
func (r *reading) countHostedSearches(response gjson.Result) {
	if !strings.Contains(response.Raw, `_search_call"`) {
		return
	}
	var web, files float64
	for _, item := range response.Get("output").Array() {
		// Opening a page, or looking within one, is free.
		switch kind, action := item.Get("type").Str, item.Get("action.type").Str; {
		case item.Get("status").Str == "failed":
		case kind == "web_search_call" && (action == "" || action == "search"):
			web++
		case kind == "file_search_call":
			files++
		}
	}
	r.noteUnit("web_searches", web)
	r.noteUnit("file_searches", files)
}

// host returns the server that was called, without a scheme, a port or a path.
func (r *reading) host() string {
	address := r.text(fieldServerAddress)
	if address == "" {
		address = r.text(fieldBaseURL)
	}
	if strings.Contains(address, "://") {
		parsed, err := url.Parse(address)
		if err != nil {
			return ""
		}
		address = parsed.Hostname()
	} else if strings.Contains(address, ":") {
		if host, _, err := net.SplitHostPort(address); err == nil {
			address = host
		}
	}
	return strings.ToLower(address)
}

// billingFacts returns nil for a span that says nothing more of its price.
func (r *reading) billingFacts(served string) *turn.Billing {
	billing := r.billing
	billing.Host, billing.Region = bounded(r.host()), r.fact(fieldRegion)
	billing.RequestedModel = bounded(turn.OtherModel(strings.Trim(r.text(fieldRequestModel), `"`), served))
	if billing.IsZero() {
		return nil
	}
	return new(billing)
}
