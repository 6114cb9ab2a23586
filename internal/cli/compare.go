package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/otelcolgenai/otelcol-genai/internal/compare"
)

// errNoTurns keeps a gate from passing because its filter selects nothing.
var errNoTurns = errors.New("nothing to compare")

var measureNames = strings.Join(compare.Names, ", ") + ", " + compare.ScorePrefix + "NAME"

var sideFlags = []filterFlag{
	{"a", "a", "the `filter` of the baseline, such as version:1.1"},
	{"b", "b", "the `filter` of the side that is judged, such as version:1.2"},
	{"a-from", "a_from", "the `time` at which the baseline's own period starts"},
	{"a-to", "a_to", "the `time` at which it ends"},
	{"b-from", "b_from", "the `time` at which the judged side's own period starts"},
	{"b-to", "b_to", "the `time` at which it ends"},
	{"less-is-better", "less_is_better", "the `scores` of which less is better, such as toxicity"},
}

func (a *app) compareCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "compare",
		Short: "Say whether some turns do better or worse than others",
		Example: "  genaictl compare --a version:1.1 --b version:1.2 --fail-on error_rate,cost_usd\n" +
			"  genaictl compare --a-from 14d --a-to 7d --b-from 7d",
		Args: cobra.NoArgs,
	}
	selected := addSelection(command)
	for _, f := range sideFlags {
		command.Flags().String(f.flag, "", f.usage)
	}
	failOn := command.Flags().StringSlice("fail-on", nil, "exit with 1 if one of these `measures` is worse: "+measureNames)
	markdown := command.Flags().Bool("markdown", false, "print Markdown, for a pull request")
	return a.withDashboard(command, func(ctx context.Context, d *dashboard, _ []string) error {
		gated, err := gatedMeasures(*failOn)
		if err != nil {
			return err
		}
		query := selected.query()
		for _, f := range sideFlags {
			query.Set(f.parameter, command.Flags().Lookup(f.flag).Value.String())
		}
		var result compare.Result
		var reply json.RawMessage
		if err = d.get(ctx, "compare", query, &result, &reply); err != nil {
			return err
		}
		switch {
		case a.json:
			err = a.printJSON(reply)
		case *markdown:
			_, err = fmt.Fprint(a.stdout, comparisonMarkdown(&result))
		default:
			err = a.printComparison(&result)
		}
		if err != nil {
			return err
		}
		return gate(&result, gated)
	})
}

func gatedMeasures(given []string) ([]string, error) {
	var names []string
	for _, name := range given {
		name = strings.TrimSpace(name)
		if !slices.Contains(compare.Names, name) && !strings.HasPrefix(name, compare.ScorePrefix) {
			return nil, usageError(fmt.Sprintf("--fail-on cannot be %q; the measures are %s", name, measureNames))
		}
		names = append(names, name)
	}
	return names, nil
}

// gate fails when one of the named measures is worse, or has no turn on one side.
func gate(result *compare.Result, names []string) error {
	var worse []string
	var missing error
	for _, name := range names {
		at := slices.IndexFunc(result.Measures, func(m compare.Measure) bool { return m.Name == name })
		switch {
		case at < 0 || result.Measures[at].TurnsA == 0:
			missing = fmt.Errorf("%w: --a selects no ended turn with a known %s", errNoTurns, name)
		case result.Measures[at].TurnsB == 0:
			missing = fmt.Errorf("%w: --b selects no ended turn with a known %s", errNoTurns, name)
		case result.Measures[at].Verdict == compare.VerdictWorse:
			worse = append(worse, name)
		}
	}
	if len(worse) > 0 {
		return fmt.Errorf("b is worse in %s", strings.Join(worse, ", "))
	}
	return missing
}

func (a *app) printComparison(result *compare.Result) error {
	columns := []column{
		{title: "MEASURE"}, {title: "A", figure: true}, {title: "B", figure: true},
		{title: "DIFFERENCE", figure: true}, {title: "95% INTERVAL"}, {title: "B IS"},
	}
	var rows [][]string
	for _, m := range result.Measures {
		rows = append(rows, measureCells(&m))
	}
	if err := printTable(a.stdout, columns, rows); err != nil {
		return err
	}
	_, err := fmt.Fprintf(a.stdout, "\n%s\n", strings.Join(comparisonNotes(result), "\n"))
	return err
}

func measureCells(m *compare.Measure) []string {
	interval := unknown
	if m.Low != nil && m.High != nil {
		interval = formatChange(m.Name, m.Low) + " to " + formatChange(m.Name, m.High)
	}
	return []string{oneLine(m.Name), formatMeasure(m.Name, m.A), formatMeasure(m.Name, m.B), formatChange(m.Name, m.Difference), interval, string(m.Verdict)}
}

func formatMeasure(name string, value *float64) string {
	switch {
	case value == nil:
		return unknown
	case name == "error_rate":
		return fmt.Sprintf("%.1f%%", *value*100)
	case name == "cost_usd":
		return fmt.Sprintf("$%.6f", *value)
	case name == "duration_ms":
		return formatDuration(*value)
	case name == "total_tokens":
		return grouped(int64(*value + 0.5))
	}
	return fmt.Sprintf("%.2f", *value)
}

func formatChange(name string, value *float64) string {
	switch {
	case value == nil:
		return unknown
	case *value < 0:
		return "-" + formatMeasure(name, new(-*value))
	}
	return "+" + formatMeasure(name, value)
}

func comparisonNotes(result *compare.Result) []string {
	notes := []string{fmt.Sprintf("Each figure is the mean for a turn: of %s in A, and %s in B.", describeSide(result.A), describeSide(result.B))}
	if result.CutTurns > 0 {
		notes = append(notes, cutTurns{result.CutTurns}.describeCut())
	}
	for _, m := range result.Measures {
		name := oneLine(m.Name)
		for _, note := range measureNotes(&m) {
			notes = append(notes, name+": "+note)
		}
		if m.FlippedCount > 0 {
			notes = append(notes, fmt.Sprintf("%s: Changed in %s.", name, counted(m.FlippedCount, "test case")))
		}
		for _, flip := range m.Flipped {
			notes = append(notes, fmt.Sprintf("  %s: %.2f to %.2f", oneLine(flip.Case), flip.A, flip.B))
		}
	}
	return notes
}

func measureNotes(m *compare.Measure) (notes []string) {
	if m.Reason != "" {
		notes = append(notes, oneLine(m.Reason))
	}
	if m.UnknownA+m.UnknownB > 0 {
		notes = append(notes, fmt.Sprintf("Unknown, and left out, for %s in A and %s in B.", counted(m.UnknownA, "turn"), grouped(m.UnknownB)))
	}
	if m.Approximate {
		notes = append(notes, "Some values are approximate.")
	}
	return notes
}

func describeSide(side compare.Side) string {
	text := counted(side.Turns, "turn")
	if side.SampledFrom > 0 {
		text += " sampled from " + grouped(side.SampledFrom)
	}
	if side.Running > 0 {
		text += " (and not of " + grouped(side.Running) + " still running)"
	}
	return text
}
