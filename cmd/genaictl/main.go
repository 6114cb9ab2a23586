// Command genaictl is the command-line client of otelcol-genai.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"
	"time"
	_ "time/tzdata" // --tz must work where the system has no zone files.

	"github.com/otelcolgenai/otelcol-genai/internal/cli"
)

func main() {
	ctx, _ := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// A command gets a moment to tidy up, but one that is blocked on a file or its input must end too.
	context.AfterFunc(ctx, func() {
		time.Sleep(2 * time.Second)
		os.Exit(cli.ExitInterrupted)
	})
	os.Exit(cli.Run(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}
