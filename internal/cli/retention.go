package cli

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/otelcolgenai/otelcol-genai/internal/store/filestore"
)

func (a *app) retentionCommand() *cobra.Command {
	var confirm bool
	command := &cobra.Command{
		Use:   "retention [DIR]",
		Short: "Show or confirm a retention that became shorter",
		Long: `Show which days a data folder keeps.

A retention that became shorter is held back for a while, in case it is a slip. --confirm ends that wait, and the
collector then deletes what is past it. DIR defaults to $OBS_DATA_DIR, or ./data.`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			directory, err := dataFolder(args)
			if err != nil {
				return err
			}
			return a.retention(directory, confirm)
		},
	}
	command.Flags().BoolVar(&confirm, "confirm", false, "let the shorter retention delete now")
	return command
}

func (a *app) retention(directory string, confirm bool) error {
	retention, err := filestore.ReadRetention(directory, confirm)
	if err != nil {
		return err
	}
	if a.json {
		return a.printJSON(retention)
	}
	switch {
	case retention.HeldSince.IsZero():
		_, err = fmt.Fprintf(a.stdout, "In force: %s (0 keeps all). Nothing is held back.\n", retention.InForce)
	case confirm:
		_, err = fmt.Fprintf(a.stdout, "Confirmed: %s (0 keeps all). The collector deletes what is past it now, or when it next starts.\n", retention.Configured)
	default:
		_, err = fmt.Fprintf(a.stdout, "In force: %s (0 keeps all).\nHeld back since %s: %s. Add --confirm to apply it now.\n",
			retention.InForce, retention.HeldSince.Format(time.RFC3339), retention.Configured)
	}
	return err
}
