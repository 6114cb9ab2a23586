package store

import "fmt"

// SampleOfTurns selects a share of all turns, to within 2% of it, by the end of the trace id. Its start may be a time.
func SampleOfTurns(share float64) Term {
	const fewestEndings = 25
	digits, endings := 1, 16.0
	for share*endings < fewestEndings && !isWhole(share*endings) {
		digits, endings = digits+1, endings*16
	}
	term := Term{Field: DimensionTraceID}
	for i := range int(share*endings + 0.5) {
		term.Tests = append(term.Tests, Test{Operator: OperatorSuffix, Text: fmt.Sprintf("%0*x", digits, i)})
	}
	return term
}

func isWhole(n float64) bool { return n == float64(int(n)) }
