package pricing

// Fallbacks is a set of reasons why a cost is approximate.
type Fallbacks uint8

// The fallbacks.
const (
	FallbackRequestedModel Fallbacks = 1 << iota
	FallbackTier
	FallbackUnit
	FallbackSummed
	FallbackSeller
)

// Fallback describes one member of Fallbacks.
type Fallback struct {
	Name     string `json:"name"`
	Sentence string `json:"sentence"`
}

// allFallbacks is in the order of their bits.
var allFallbacks = []Fallback{
	{"requested_model", "The model that served has no price, so it pays that of the model that was asked for."},
	{"tier_not_listed", "Its service tier has no rates for that day, so it pays later ones, the provider's usual discount, or the standard ones."},
	{"unit_not_listed", "A unit has no rate, so it pays that of text, or nothing."},
	{"summed_calls", "Its usage is the sum of several calls, so none of them pays the rates for a long context."},
	{"unknown_seller", "Its host is no known seller, so it pays another seller's price for an open model."},
}

// List describes each fallback in the set.
func (f Fallbacks) List() []Fallback {
	var list []Fallback
	for i, fallback := range allFallbacks {
		if f&(1<<i) != 0 {
			list = append(list, fallback)
		}
	}
	return list
}
