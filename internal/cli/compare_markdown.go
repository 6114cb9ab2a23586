package cli

import (
	"fmt"
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/compare"
)

// markdownText keeps a sender's name from becoming a link, a mention, HTML or another cell.
func markdownText(text string) string {
	return "`" + strings.NewReplacer("`", "'", "|", `\|`).Replace(oneLine(text)) + "`"
}

// comparisonMarkdown is a comment for a pull request.
func comparisonMarkdown(result *compare.Result) string {
	var out strings.Builder
	row := func(cells ...string) { fmt.Fprintf(&out, "| %s |\n", strings.Join(cells, " | ")) }
	fmt.Fprintf(&out, "Each figure is the mean for a turn or a test case: of %s in A, and %s in B.\n\n", describeSide(result.A), describeSide(result.B))
	row("Measure", "A", "B", "Difference", "95% interval", "B is", "Note")
	row("---", "--:", "--:", "--:", "---", "---", "---")
	for _, m := range result.Measures {
		cells := measureCells(&m)
		cells[0] = markdownText(m.Name)
		if m.Verdict != compare.VerdictUnclear {
			cells[len(cells)-1] = "**" + string(m.Verdict) + "**"
		}
		row(append(cells, strings.Join(measureNotes(&m), " "))...)
	}
	for _, m := range result.Measures {
		if m.FlippedCount == 0 {
			continue
		}
		fmt.Fprintf(&out, "\n%s changed in %s:\n\n", markdownText(m.Name), counted(m.FlippedCount, "test case"))
		row("Case", "A", "B")
		row("---", "--:", "--:")
		for _, flip := range m.Flipped {
			row(markdownText(flip.Case), formatMeasure(m.Name, &flip.A), formatMeasure(m.Name, &flip.B))
		}
	}
	return out.String()
}
