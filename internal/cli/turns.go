package cli

import (
	"context"
	"encoding/json"
	"fmt"
	"time"

	"github.com/spf13/cobra"
)

// turn is the members of the API's turn that tables show. A null cost is empty.
type turn struct {
	TraceID     string    `json:"trace_id"`
	Service     string    `json:"service"`
	Start       time.Time `json:"start"`
	DurationMs  float64   `json:"duration_ms"`
	Status      string    `json:"status"`
	Failure     string    `json:"failure"`
	Model       string    `json:"model"`
	Models      []string  `json:"models"`
	TotalTokens *int64    `json:"total_tokens"`
	ToolCalls   int64     `json:"tool_calls"`
	priced
}

// The widths are for tail, which cannot look ahead.
var turnColumns = []column{
	{"START", false, 19}, {"TRACE ID", false, 32}, {"STATUS", false, 10}, {"DURATION", true, 8}, {"TOKENS", true, 9},
	{"TOOLS", true, 5}, {"COST", true, 10}, {"SERVICE", false, 22}, {"MODEL", false, 0},
}

func (t *turn) row(zone *time.Location) []string {
	model := orUnknown(t.Model)
	if len(t.Models) > 1 {
		model += fmt.Sprintf(" +%d", len(t.Models)-1)
	}
	return []string{
		t.Start.In(zone).Format(time.DateTime), t.TraceID, t.Status, formatDuration(t.DurationMs), formatTokens(t.TotalTokens),
		grouped(t.ToolCalls), t.cost(), orUnknown(t.Service), model,
	}
}

func (a *app) turnsCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "turns",
		Short:   "List turns, the newest or the dearest first",
		Example: "  genaictl turns --from 1h --status error\n  genaictl turns --sort cost -n 5",
		Args:    cobra.NoArgs,
	}
	selected := addSelection(command)
	sort := command.Flags().String("sort", "start", "the `order`, highest first: start, cost, duration or tokens")
	limit := command.Flags().IntP("limit", "n", 20, "how many to list; 0 lists all")
	return a.withDashboard(command, func(ctx context.Context, d *dashboard, _ []string) error {
		if *limit < 0 {
			return usageError("--limit must be 0 or more")
		}
		query := selected.query()
		query.Set("sort", *sort)
		var rows [][]string
		records := []json.RawMessage{}
		cut, err := d.eachTurn(ctx, query, *limit, func(t *turn, record json.RawMessage) error {
			if a.json {
				records = append(records, record)
			} else {
				rows = append(rows, t.row(selected.zone.Location))
			}
			return nil
		})
		if cut.CutTurns > 0 {
			fmt.Fprintln(a.stderr, cut.describeCut())
		}
		switch {
		case err != nil:
			return err
		case a.json:
			return a.printJSON(map[string]any{"turns": records})
		case len(rows) == 0:
			_, err := fmt.Fprintln(a.stderr, "No turns match.")
			return err
		}
		return printTable(a.stdout, turnColumns, rows)
	})
}
