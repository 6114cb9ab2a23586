package turn

import (
	"cmp"
	"slices"
)

// Part is the share of a cost that a unit belongs to.
type Part uint8

// The parts of a cost.
const (
	PartInput Part = iota
	PartCacheRead
	PartCacheWrite
	PartOutput
	PartFees
)

// Unit is a quantity that a provider bills.
type Unit struct {
	// Name is its key in records, overrides and exports. A span may give it as gen_ai.usage.<Name>.
	Name string
	Part Part
	// Per is the quantity that a price is quoted for, and PriceKeys name that price in genai-prices.
	Per       int64
	PriceKeys []string
	// Within names the earlier units whose counts include this one. Without a rate of its own it pays theirs.
	Within []string
	// OftenSameRate is set where paying that rate is usual, and so makes no cost approximate.
	OftenSameRate bool
}

// The places in Units of those that a call has members for, and of the fee for the call itself.
const (
	UnitInput = iota
	UnitCacheRead
	UnitCacheWrite
	UnitOutput
	UnitReasoning
	UnitRequest
	UnitBilled
	// FirstOtherUnit is the first of those in Call.Units.
	FirstOtherUnit
)

// MaxUnits bounds Units, and MaxQuantity one call's count of any of them.
const (
	MaxUnits    = 32
	MaxQuantity = 1e15
)

const million, thousand, hour = 1_000_000, 1000, 3600

// Units lists all that is billed. Stores keep quantities by their place here, so a new unit goes last.
var Units = []Unit{
	{"input_tokens", PartInput, million, []string{"input_mtok"}, nil, true},
	{"cache_read_tokens", PartCacheRead, million, []string{"cache_read_mtok"}, []string{"input_tokens"}, true},
	{"cache_write_tokens", PartCacheWrite, million, []string{"cache_write_mtok"}, []string{"input_tokens"}, true},
	{"output_tokens", PartOutput, million, []string{"output_mtok"}, nil, true},
	{"reasoning_tokens", PartOutput, million, []string{"output_reasoning_mtok"}, []string{"output_tokens"}, true},
	{"requests", PartFees, thousand, []string{"requests_kcount"}, nil, true},
	{"billed_nano_usd", PartFees, thousand * million, nil, nil, true},

	{"cache_write_1h_tokens", PartCacheWrite, million, []string{"cache_write_1h_mtok"}, []string{"cache_write_tokens"}, false},
	{"input_audio_tokens", PartInput, million, []string{"input_audio_mtok"}, []string{"input_tokens"}, false},
	{"input_image_tokens", PartInput, million, []string{"input_image_mtok"}, []string{"input_tokens"}, true},
	{"input_video_tokens", PartInput, million, []string{"input_video_mtok"}, []string{"input_tokens"}, true},
	{"cache_audio_read_tokens", PartCacheRead, million, []string{"cache_audio_read_mtok"}, []string{"cache_read_tokens", "input_audio_tokens"}, false},
	{"cache_image_read_tokens", PartCacheRead, million, []string{"cache_image_read_mtok"}, []string{"cache_read_tokens", "input_image_tokens"}, true},
	{"cache_video_read_tokens", PartCacheRead, million, []string{"cache_video_read_mtok"}, []string{"cache_read_tokens", "input_video_tokens"}, true},
	{"output_audio_tokens", PartOutput, million, []string{"output_audio_mtok"}, []string{"output_tokens"}, false},
	{"output_image_tokens", PartOutput, million, []string{"output_image_mtok"}, []string{"output_tokens"}, false},
	{"output_video_tokens", PartOutput, million, []string{"output_video_mtok"}, []string{"output_tokens"}, false},
	{"output_citation_tokens", PartOutput, million, []string{"output_citation_mtok"}, []string{"output_tokens"}, false},
	{"web_searches", PartFees, thousand, []string{"web_searches_kcount"}, nil, false},
	{"file_searches", PartFees, thousand, []string{"storage_searches_kcount"}, nil, false},
	{"rerank_searches", PartFees, thousand, []string{"rerank_searches_kcount"}, nil, false},
	{"images", PartFees, 1, nil, nil, false},
	{"audio_seconds", PartFees, hour, []string{"input_audio_hours", "audio_hours"}, nil, false},
	{"input_characters", PartFees, million, []string{"input_mchars"}, nil, false},
	{"document_pages", PartFees, thousand, []string{"input_document_kpages"}, nil, false},
}

// UnitNamed returns the place of a unit in Units, or -1.
func UnitNamed(name string) int {
	return slices.IndexFunc(Units, func(u Unit) bool { return u.Name == name })
}

// Wholes returns the places of all the units that include one, the nearest first.
func Wholes(unit int) []int {
	var wholes []int
	for queue := slices.Clone(Units[unit].Within); len(queue) > 0; queue = queue[1:] {
		if whole := UnitNamed(queue[0]); !slices.Contains(wholes, whole) {
			wholes, queue = append(wholes, whole), append(queue, Units[whole].Within...)
		}
	}
	return wholes
}

// Billing is what a call's price depends on, beside its model, its tier and its token counts.
type Billing struct {
	// Units holds the call's other quantities, by the names in Units.
	Units map[string]int64 `json:"units,omitempty"`
	// RequestedModel is set where it is not the model that served.
	RequestedModel string `json:"requested_model,omitempty"`
	// Host is the server that was called, and Region where the provider was told to keep the work.
	Host   string `json:"host,omitempty"`
	Region string `json:"region,omitempty"`
	// BilledCost is what a gateway's reply says that it billed, in USD. An SDK's estimate is a ReportedCost.
	BilledCost string `json:"billed_cost_usd,omitempty"`
}

// IsZero reports whether it says nothing.
func (b *Billing) IsZero() bool {
	return len(b.Units) == 0 && b.RequestedModel == "" && b.Host == "" && b.Region == "" && b.BilledCost == ""
}

// Raise sets a unit's quantity, unless a greater one is known.
func (b *Billing) Raise(unit string, quantity int64) {
	if quantity > b.Units[unit] {
		if b.Units == nil {
			b.Units = map[string]int64{}
		}
		b.Units[unit] = quantity
	}
}

// merge adds what another span of the same call knows.
func (b *Billing) merge(other *Billing) {
	for unit, quantity := range other.Units {
		b.Raise(unit, quantity)
	}
	b.RequestedModel, b.Region = cmp.Or(b.RequestedModel, other.RequestedModel), cmp.Or(b.Region, other.Region)
	b.BilledCost = cmp.Or(b.BilledCost, other.BilledCost)
}

// OtherModel returns the model that was asked for, unless it is the one that served or that without its date.
func OtherModel(requested, served string) string {
	if sameModel(requested, served) {
		return ""
	}
	return requested
}
