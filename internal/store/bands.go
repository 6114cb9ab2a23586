package store

import "math"

// Bands names the ranges of a number.
type Bands struct {
	// Edges are where each band but the first begins.
	Edges []float64
	Names []string
}

// The bands of a turn's tool calls, its milliseconds, and a retrieval's similarity threshold.
var (
	ToolBands      = Bands{[]float64{1, 3, 6, 11}, []string{"0", "1-2", "3-5", "6-10", "11+"}}
	DurationBands  = Bands{[]float64{1e3, 5e3, 30e3, 120e3, 600e3}, []string{"<1s", "1-5s", "5-30s", "30s-2m", "2-10m", "10m+"}}
	thresholdBands = Bands{[]float64{math.SmallestNonzeroFloat64, 0.2, 0.4, 0.6, 0.8}, []string{"none", "<0.2", "0.2-0.4", "0.4-0.6", "0.6-0.8", "0.8+"}}
)

// Of names the band of a number.
func (b *Bands) Of(n float64) string {
	for i, edge := range b.Edges {
		if n < edge {
			return b.Names[i]
		}
	}
	return b.Names[len(b.Edges)]
}
