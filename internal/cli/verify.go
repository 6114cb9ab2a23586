package cli

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/otelcolgenai/otelcol-genai/internal/audit"
	"github.com/otelcolgenai/otelcol-genai/internal/store/filestore"
)

func (a *app) verifyCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "verify [DIR]",
		Short: "Check a data folder against its audit trail",
		Long: `Check a data folder against its audit trail, and name the first event or span that was edited, removed or reordered.

DIR defaults to $OBS_DATA_DIR, or ./data. Set OBS_AUDIT_KEY to check the signatures too. Nothing is changed, and the
collector may be running.`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			directory, err := dataFolder(args)
			if err != nil {
				return err
			}
			return a.verify(directory, os.Getenv("OBS_AUDIT_KEY"))
		},
	}
}

func verifyFolder(directory, key string) (audit.Report, error) {
	report, err := filestore.Verify(directory, key)
	// The Collector expands a variable's value as it does the config: $$ becomes $, and ${NAME} another variable.
	if err != nil && strings.Contains(key, "$$") {
		if again, againErr := filestore.Verify(directory, strings.ReplaceAll(key, "$$", "$")); againErr == nil || again.Signed > report.Signed {
			report, err = again, againErr
		}
	}
	if err != nil && strings.Contains(key, "${") {
		err = fmt.Errorf("%w (the collector expands ${...} in OBS_AUDIT_KEY: give the key as expanded)", err)
	}
	return report, err
}

func (a *app) verify(directory, key string) error {
	report, err := verifyFolder(directory, key)
	if a.json {
		verdict := struct {
			Holds bool   `json:"holds"`
			Error string `json:"error,omitempty"`
			audit.Report
		}{Holds: err == nil, Report: report}
		if err != nil {
			verdict.Error = err.Error()
		}
		return errors.Join(err, a.printJSON(verdict))
	}
	if err != nil {
		return err
	}
	findings := "The signatures of " + counted(report.Signed, "event") + " were checked."
	if report.Signed == 0 {
		findings = "No signature was checked: without OBS_AUDIT_KEY, whoever can write the folder can also rewrite the trail."
	}
	if report.ExpiredSpans > 0 {
		findings = fmt.Sprintf("Retention has taken the content of %s.\n", counted(report.ExpiredSpans, "span")) + findings
	}
	if report.Erasures > 0 {
		findings = fmt.Sprintf("It records %s, which removed %s.\n", counted(report.Erasures, "erasure"), counted(report.ErasedTurns, "turn")) + findings
	}
	_, err = fmt.Fprintf(a.stdout, "The audit trail holds: %s, %s, %s.\n%s\nIts last event is number %d, with the hash %s.\n",
		counted(report.Events, "event"), counted(report.Turns, "turn"), counted(report.Spans, "span"), findings, report.Head.Seq, oneLine(report.Head.Hash))
	return err
}
