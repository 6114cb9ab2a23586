package cli

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
)

type erasureReply struct {
	cutTurns
	Erased  bool   `json:"erased"`
	Turns   int64  `json:"turns"`
	Spans   int64  `json:"spans"`
	Running int64  `json:"running_turns"`
	Shared  int64  `json:"shared_turns"`
	Newest  []turn `json:"newest"`
}

func (a *app) eraseCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "erase --filter FILTER [--yes]",
		Short: "Remove turns for good, with their spans and logs",
		Long: `Remove the selected turns for good, with their spans, logs and every mention of their ids.

Without --yes it only shows what would go. Backups, and vendors that were sent the same spans, are out of its reach.`,
		Example: "  genaictl erase --filter user_id:customer-7\n  genaictl erase --filter user_id:customer-7 --yes",
		Args:    cobra.NoArgs,
	}
	flags := command.Flags()
	filters := flags.StringArray("filter", nil, "the turns to erase, as a `filter` such as user_id:customer-7")
	from := flags.String("from", "", "only from this `time`: a date, RFC 3339, or a time ago such as 15m or 7d")
	to := flags.String("to", "", "only before this `time`")
	yes := flags.Bool("yes", false, "erase them")
	var zone zoneFlag
	zone.addTo(command)
	return a.withDashboard(command, func(ctx context.Context, d *dashboard, _ []string) error {
		// An empty one among several is a script's unset variable, without which the others select too much.
		if len(*filters) == 0 || slices.ContainsFunc(*filters, func(filter string) bool { return strings.TrimSpace(filter) == "" }) {
			return usageError("--filter must say which turns to erase, such as user_id:customer-7")
		}
		if flags.Changed("from") && *from == "" || flags.Changed("to") && *to == "" {
			return usageError("--from and --to must not be empty")
		}
		request := map[string]any{"filter": strings.Join(*filters, " "), "from": *from, "to": *to, "tz": zone.String(), "confirm": *yes}
		var reply erasureReply
		var raw json.RawMessage
		if err := d.post(ctx, "erasures", request, &reply, &raw); err != nil {
			return err
		}
		if a.json {
			return a.printJSON(raw)
		}
		return a.printErasure(&reply, zone)
	})
}

func (a *app) printErasure(reply *erasureReply, zone zoneFlag) error {
	if len(reply.Newest) > 0 {
		var rows [][]string
		for _, t := range reply.Newest {
			rows = append(rows, t.row(zone.Location))
		}
		if err := printTable(a.stdout, turnColumns, rows); err != nil {
			return err
		}
	}
	var lines []string
	switch amount := counted(reply.Turns, "turn") + " with " + counted(reply.Spans, "span"); {
	case reply.Turns == 0:
		lines = append(lines, "No turn is selected. An id is as the ledger shows it: an email address is stored as its pseudonym.")
	case reply.Erased:
		lines = append(lines, "Erased "+amount+", and their logs.")
	default:
		lines = append(lines, "This would erase "+amount+", and their logs. Add --yes to do it; it cannot be undone.")
	}
	if reply.Shared > 0 {
		lines = append(lines, "Traces that hold calls of several users or tenants, and go whole: "+grouped(reply.Shared)+".")
	}
	if reply.CutTurns > 0 {
		lines = append(lines, reply.describeCut())
	}
	if reply.Running > 0 {
		lines = append(lines, "Still running: "+counted(reply.Running, "turn")+". Erase again once they have ended, for spans that come later.")
	}
	_, err := fmt.Fprintln(a.stdout, strings.Join(lines, "\n"))
	return err
}
