package pricing

import (
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// Terms is all that chooses a call's tariff beside its provider and model. It is one text, so that stores can
// keep it as a key. The name of a service tier is Terms by itself.
type Terms string

// sale is Terms taken apart.
type sale struct {
	tier, host, region, requestedModel string
	// summed is set when the usage is that of several calls, and billed when a gateway stated the cost.
	summed, billed bool
}

const termSeparator = "\x1f"

// TermsOf returns the terms of a call.
func TermsOf(call *turn.Call) Terms {
	return sale{call.ServiceTier, call.Host, call.Region, call.RequestedModel, call.Summed, call.BilledCost != ""}.terms()
}

func (s sale) terms() Terms {
	if s == (sale{tier: s.tier}) && !strings.Contains(s.tier, termSeparator) {
		return Terms(s.tier)
	}
	flag := func(set bool, name string) string {
		if set {
			return name
		}
		return ""
	}
	parts := []string{s.tier, s.host, s.region, s.requestedModel, flag(s.summed, "summed"), flag(s.billed, "billed")}
	for i := range parts {
		parts[i] = strings.ReplaceAll(parts[i], termSeparator, "")
	}
	return Terms(strings.TrimRight(strings.Join(parts, termSeparator), termSeparator))
}

func (t Terms) sale() sale {
	var parts [6]string
	copy(parts[:], strings.Split(string(t), termSeparator))
	s := sale{folded(parts[0]), folded(parts[1]), folded(parts[2]), parts[3], parts[4] != "", parts[5] != ""}
	if s.tier == "auto" || s.tier == "default" || s.tier == "standard" {
		s.tier = ""
	}
	return s
}
