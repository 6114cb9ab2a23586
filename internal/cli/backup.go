package cli

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/otelcolgenai/otelcol-genai/internal/audit"
	"github.com/otelcolgenai/otelcol-genai/internal/backup"
	"github.com/otelcolgenai/otelcol-genai/internal/variables"
)

func (a *app) backupCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "backup [DIR] BACKUP",
		Short: "Copy a data folder, which may be in use",
		Long: `Copy a data folder to the new or empty folder BACKUP, as it is at one moment, and verify the copy.

DIR defaults to $OBS_DATA_DIR, or ./data. The collector may be running. Set OBS_AUDIT_KEY if the trail is signed.`,
		Example: "  genaictl backup /mnt/backups/genai-$(date +%F)",
		Args:    cobra.RangeArgs(1, 2),
		RunE: func(command *cobra.Command, args []string) error {
			to := args[len(args)-1]
			from, err := dataFolder(args[:len(args)-1])
			if err != nil {
				return err
			}
			bar := a.newProgress()
			copied, err := backup.Make(command.Context(), from, to, backup.Options{Progress: bar.showBytes})
			bar.clear()
			if err != nil {
				return err
			}
			// A copy of a spoiled trail is still worth having.
			_, verdict := verifyFolder(to, os.Getenv("OBS_AUDIT_KEY"))
			if errors.Is(verdict, audit.ErrTampered) {
				return fmt.Errorf("the copy in %s is whole, but %w", to, verdict)
			}
			return a.reportCopy(copied, to, verdict)
		},
	}
}

func (a *app) restoreCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "restore BACKUP [DIR]",
		Short: "Make a data folder from a backup",
		Long: `Check a backup, and copy it to the new or empty data folder DIR. Start the collector afterwards.

DIR defaults to $OBS_DATA_DIR, or ./data. Nothing is overwritten. Set OBS_AUDIT_KEY if the trail is signed.`,
		Args: cobra.RangeArgs(1, 2),
	}
	force := command.Flags().Bool("force", false, "restore what there is of a damaged backup")
	command.RunE = func(command *cobra.Command, args []string) error {
		to, err := dataFolder(args[1:])
		if err != nil {
			return err
		}
		var verdict, damage error
		bar := a.newProgress()
		opts := backup.Options{Progress: bar.showBytes, Check: func(folder string) error {
			_, verdict = verifyFolder(folder, os.Getenv("OBS_AUDIT_KEY"))
			if errors.Is(verdict, audit.ErrTampered) && !*force {
				return verdict
			}
			return nil
		}}
		if *force {
			opts.Damaged = func(err error) { damage = err }
		}
		copied, err := backup.Restore(command.Context(), args[0], to, opts)
		bar.clear()
		if errors.Is(err, backup.ErrDamaged) || errors.Is(err, audit.ErrTampered) {
			return fmt.Errorf("nothing was restored, since %w (--force restores what there is)", err)
		} else if err != nil {
			return err
		}
		return a.reportCopy(copied, to, errors.Join(damage, verdict))
	}
	return command
}

// dataFolder returns the folder among the arguments, or that of the shipped config.
func dataFolder(args []string) (string, error) {
	if len(args) > 0 {
		return args[0], nil
	}
	return variables.DataDir()
}

func (p *progress) showBytes(done, total int64) { p.show(done, total, grouped(done>>20)+" MiB copied") }

func (a *app) reportCopy(copied backup.Copied, to string, verdict error) error {
	if verdict != nil {
		a.warn("the copy is not verified: %v", verdict)
	}
	if a.json {
		return a.printJSON(struct {
			Folder   string `json:"folder"`
			Verified bool   `json:"verified"`
			backup.Copied
		}{to, verdict == nil, copied})
	}
	report := fmt.Sprintf("Copied %s, %s KiB, to %s.", counted(int64(copied.Files), "file"), grouped(copied.Bytes>>10), oneLine(to))
	if verdict == nil {
		report += " Its audit trail holds."
	}
	_, err := fmt.Fprintln(a.stdout, report)
	return err
}
