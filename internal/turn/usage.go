package turn

import "strconv"

// MaxCount is the largest token count that one span may report. A larger one is bad input.
const MaxCount = 2_000_000_000

// Count is a number that may be unknown. The zero value is unknown, which is not the same as 0.
type Count struct{ plusOne int64 }

// NewCount returns the known count n, which must not be negative.
func NewCount(n int64) Count { return Count{n + 1} }

// Known reports whether anything reported the count.
func (c Count) Known() bool { return c.plusOne != 0 }

// Value returns the count, or 0 when it is unknown.
func (c Count) Value() int64 { return max(c.plusOne-1, 0) }

// Add returns the sum, which is unknown only when both terms are.
func (c Count) Add(other Count) Count {
	if !c.Known() {
		return other
	}
	return Count{c.plusOne + other.Value()}
}

// Or returns c when it is known, and otherwise the fallback.
func (c Count) Or(fallback Count) Count {
	if c.Known() {
		return c
	}
	return fallback
}

// MarshalJSON writes a number, or null for an unknown count.
func (c Count) MarshalJSON() ([]byte, error) {
	if !c.Known() {
		return []byte("null"), nil
	}
	return strconv.AppendInt(nil, c.Value(), 10), nil
}

// UnmarshalJSON reads what MarshalJSON writes.
func (c *Count) UnmarshalJSON(data []byte) error {
	if string(data) == "null" {
		*c = Count{}
		return nil
	}
	n, err := strconv.ParseUint(string(data), 10, 62)
	if err != nil {
		return err
	}
	*c = NewCount(int64(n))
	return nil
}

// Usage holds normalised token counts: input includes both cache counts, and output includes reasoning.
type Usage struct {
	Input      Count `json:"input_tokens,omitzero"`
	CacheRead  Count `json:"cache_read_tokens,omitzero"`
	CacheWrite Count `json:"cache_write_tokens,omitzero"`
	Output     Count `json:"output_tokens,omitzero"`
	Reasoning  Count `json:"reasoning_tokens,omitzero"`
}

// Known reports whether input or output is known.
func (u Usage) Known() bool { return u.Input.Known() || u.Output.Known() }

// Total returns input plus output.
func (u Usage) Total() Count { return u.Input.Add(u.Output) }

// Add returns the sum, member by member.
func (u Usage) Add(other Usage) Usage {
	return Usage{
		Input:      u.Input.Add(other.Input),
		CacheRead:  u.CacheRead.Add(other.CacheRead),
		CacheWrite: u.CacheWrite.Add(other.CacheWrite),
		Output:     u.Output.Add(other.Output),
		Reasoning:  u.Reasoning.Add(other.Reasoning),
	}
}
