package pricing

import (
	"encoding/json"
	"net/netip"
	"regexp"
	"slices"
	"strings"
)

var (
	// openModel matches families whose weights anybody may serve, and closedModel their makers' names for others.
	openModel   = regexp.MustCompile(`llama|qwen|qwq|gpt-oss|deepseek|mistral|mixtral|devstral|ministral|gemma|phi-?\d|kimi|glm|minimax|nemotron|granite|olmo`)
	closedModel = regexp.MustCompile(`-latest$|deepseek-(chat|reasoner)$|qwen.*-(max|plus|turbo|flash)`)
)

func isOpenModel(name string) bool {
	name = folded(name)
	return (openModel.MatchString(name) || openWeights.MatchString(name)) && !closedModel.MatchString(name)
}

// isPrivateHost reports whether a host is on the caller's own machine or network.
func isPrivateHost(host string) bool {
	if address, err := netip.ParseAddr(host); err == nil {
		shared := netip.MustParsePrefix("100.64.0.0/10") // as VPNs use
		return !address.IsGlobalUnicast() || address.IsPrivate() || shared.Contains(address)
	}
	ownDomains := []string{".localhost", ".local", ".internal", ".lan", ".svc", ".home.arpa", ".ts.net"}
	return !strings.Contains(host, ".") || slices.ContainsFunc(ownDomains, func(domain string) bool { return strings.HasSuffix(host, domain) })
}

// hostRule is a catalogue's pattern for the addresses of a provider's API. One that Go cannot compile matches none.
type hostRule struct{ rule }

func (h *hostRule) UnmarshalJSON(data []byte) error {
	var pattern string
	if err := json.Unmarshal(data, &pattern); err != nil || pattern == "" {
		return err
	}
	const scheme = "https://"
	if rest, ok := strings.CutPrefix(pattern, scheme+"(?!"); ok {
		afterScheme, _ := compileRegex("^(?!" + rest)
		h.test = func(url string) bool { return afterScheme.matches(strings.TrimPrefix(url, scheme)) }
	} else {
		h.rule, _ = compileRegex("^(?:" + pattern + ")")
	}
	return nil
}

// sold finds the model that a call names as its host sells it, or nil, and says what that rests on.
func (c *catalogue) sold(providerName, model, host string) (*entry, Fallbacks) {
	if host == "" {
		return c.resolve(providerName, model), 0
	}
	if seller := c.firstProvider(func(p *provider) bool { return p.APIPattern.matches("https://" + host + "/") }); seller != nil {
		if found := c.resolve(seller.ID, model); found != nil {
			return found, 0
		}
		if isOpenModel(model) {
			return nil, 0
		}
		found := c.resolve(providerName, model)
		if found != nil && found.provider != seller {
			return found, FallbackSeller
		}
		return found, 0
	}
	switch found := c.resolve(providerName, model); {
	case !isOpenModel(model): // only its maker serves it, whatever proxy stands between
		return found, 0
	case isPrivateHost(host):
		return nil, 0
	default:
		return found, FallbackSeller
	}
}
