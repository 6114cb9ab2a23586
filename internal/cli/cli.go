// Package cli is genaictl's commands.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/otelcolgenai/otelcol-genai/internal/version"
)

const (
	exitFailed  = 1
	exitMisused = 2
	exitNoTurns = 3
	// ExitInterrupted is the exit code of work that a signal cut short.
	ExitInterrupted = 130
)

// app is what every command has.
type app struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	json           bool
	caFile         string
	// running is set once the command line has been understood.
	running bool
}

// Run runs genaictl and returns its exit code.
func Run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	a := &app{stdin: stdin, stdout: stdout, stderr: stderr}
	root := &cobra.Command{
		Use:              "genaictl",
		Short:            "Feed an otelcol-genai collector, and read its ledger",
		Version:          version.String(),
		SilenceErrors:    true,
		SilenceUsage:     true,
		PersistentPreRun: func(*cobra.Command, []string) { a.running = true },
	}
	root.PersistentFlags().BoolVar(&a.json, "json", false, "print JSON, for scripts")
	root.PersistentFlags().StringVar(&a.caFile, "ca-file", "", "also trust the certificates in this PEM `file`")
	root.AddCommand(
		a.initCommand(), a.demoCommand(), a.sendCommand(), a.verifyCommand(), a.retentionCommand(),
		a.backupCommand(), a.restoreCommand(), a.eraseCommand(), a.pricesCommand(), a.reconcileCommand(), a.tokensCommand(),
		a.datasetCommand(),
		a.maskCommand(), a.doctorCommand(), a.turnsCommand(), a.showCommand(), a.usageCommand(), a.compareCommand(), a.tailCommand(), a.exportCommand(),
	)
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)

	command, err := root.ExecuteContextC(ctx)
	_, misused := errors.AsType[usageError](err)
	switch {
	case err == nil:
		return 0
	case ctx.Err() != nil:
		a.warn("interrupted")
		return ExitInterrupted
	case errors.Is(err, errNoTurns):
		a.warn("%v", err)
		return exitNoTurns
	case errors.Is(err, errReported):
		return exitFailed
	case misused || !a.running:
		fmt.Fprintf(stderr, "genaictl: %s\nSee %s --help.\n", printable(err.Error()), command.CommandPath())
		return exitMisused
	}
	a.warn("%v", err)
	return exitFailed
}

// errReported is a failure that the command has already put in words.
var errReported = errors.New("failed")

// usageError is a fault in the command line.
type usageError string

func (e usageError) Error() string { return string(e) }

func (a *app) warn(format string, args ...any) {
	fmt.Fprintln(a.stderr, "genaictl: "+oneLine(fmt.Sprintf(format, args...)))
}
