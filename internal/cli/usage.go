package cli

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
)

// tokens are counts of the API, each nil when nothing reported it.
type tokens struct {
	Input      *int64 `json:"input_tokens"`
	CacheRead  *int64 `json:"cache_read_tokens"`
	CacheWrite *int64 `json:"cache_write_tokens"`
	Output     *int64 `json:"output_tokens"`
	Reasoning  *int64 `json:"reasoning_tokens"`
}

type usageTotals struct {
	tokens
	Keys       []string `json:"keys"`
	Turns      int64    `json:"turns"`
	ModelCalls int64    `json:"model_calls"`
	priced
	EstimatedCalls int64            `json:"estimated_calls"`
	Doubts         map[string]int64 `json:"doubts"`
}

type usageSummary struct {
	usageTotals
	GroupBy []string      `json:"group_by"`
	Groups  []usageTotals `json:"groups"`
	Other   *usageTotals  `json:"other"`
	cutTurns
}

func (a *app) usageCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "usage",
		Short:   "Add up tokens and cost",
		Example: "  genaictl usage --from 7d --group-by day\n  genaictl usage --group-by tenant,model",
		Args:    cobra.NoArgs,
	}
	selected := addSelection(command)
	groupBy := command.Flags().String("group-by", "model", "up to three `names` of day and the fields, such as model, user, environment or attr.app.plan")
	return a.withDashboard(command, func(ctx context.Context, d *dashboard, _ []string) error {
		query := selected.query()
		query.Set("group_by", *groupBy)
		var summary usageSummary
		var reply json.RawMessage
		if err := d.get(ctx, "usage/summary", query, &summary, &reply); err != nil {
			return err
		}
		if a.json {
			return a.printJSON(reply)
		}
		return a.printUsage(&summary)
	})
}

func (a *app) printUsage(summary *usageSummary) error {
	columns := make([]column, max(1, len(summary.GroupBy)))
	for i, name := range summary.GroupBy {
		columns[i].title = strings.ToUpper(name)
	}
	keyCount := len(columns)
	for _, title := range []string{"TURNS", "CALLS", "INPUT", "CACHE READ", "CACHE WRITE", "OUTPUT", "COST", "UNPRICED"} {
		columns = append(columns, column{title: title, figure: true})
	}
	var rows [][]string
	add := func(totals *usageTotals, keys ...string) {
		row := make([]string, keyCount)
		for i, key := range keys[:min(len(keys), keyCount)] {
			row[i] = cmp.Or(key, "(none)")
		}
		rows = append(rows, append(row,
			grouped(totals.Turns), grouped(totals.ModelCalls), formatTokens(totals.Input), formatTokens(totals.CacheRead),
			formatTokens(totals.CacheWrite), formatTokens(totals.Output), totals.cost(), grouped(totals.UnpricedCalls)))
	}
	for i := range summary.Groups {
		add(&summary.Groups[i], summary.Groups[i].Keys...)
	}
	if summary.Other != nil {
		add(summary.Other, "(others)")
	}
	add(&summary.usageTotals, "TOTAL")
	if err := printTable(a.stdout, columns, rows); err != nil {
		return err
	}
	if summary.UnpricedCalls > 0 {
		fmt.Fprintf(a.stdout, "\nThe cost leaves out %s with no known price or usage.\n", counted(summary.UnpricedCalls, "call"))
	}
	for _, reason := range summary.Approximate {
		fmt.Fprintf(a.stdout, "\nThe cost of some call is approximate (~). %s\n", reason.Sentence)
	}
	if summary.EstimatedCalls > 0 {
		fmt.Fprintf(a.stdout, "\nThe sender estimated the tokens of %s.\n", counted(summary.EstimatedCalls, "call"))
	}
	if summary.CutTurns > 0 {
		fmt.Fprintf(a.stdout, "\n%s\n", summary.describeCut())
	}
	_, err := fmt.Fprint(a.stdout, describeDoubts(summary.Doubts))
	return err
}
