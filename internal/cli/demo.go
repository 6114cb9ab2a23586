package cli

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/otelcolgenai/otelcol-genai/internal/demo"
	"github.com/otelcolgenai/otelcol-genai/internal/otlpfile"
	"github.com/otelcolgenai/otelcol-genai/internal/otlpsend"
)

const maxDemoTurns = 10_000_000

type demoFlags struct {
	receiver  receiverFlags
	turns     int
	seed      uint64
	every     time.Duration
	noTrickle bool
}

func (a *app) demoCommand() *cobra.Command {
	var f demoFlags
	command := &cobra.Command{
		Use:   "demo",
		Short: "Send a made-up day of traces, logs and metrics, then keep a trickle going",
		Long: `Send a made-up day of traces, logs and metrics, then keep a trickle going until interrupted.

Every service's name starts with demo-, and every resource has genaictl.demo=true. The collector stores it like any
other telemetry, so give it a scratch data folder.`,
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error { return a.runDemo(command.Context(), f) },
	}
	f.receiver.addTo(command)
	flags := command.Flags()
	flags.IntVar(&f.turns, "turns", 1500, fmt.Sprintf("ordinary turns in the day; %d more show incidents", demo.IncidentTurns()))
	flags.Uint64Var(&f.seed, "seed", 1, "another `number` gives another day")
	flags.DurationVar(&f.every, "every", 4*time.Second, "the time between turns of the trickle")
	flags.BoolVar(&f.noTrickle, "no-trickle", false, "stop after the day")
	return command
}

func (a *app) runDemo(ctx context.Context, f demoFlags) error {
	if f.turns < 0 || f.turns > maxDemoTurns {
		return usageError("--turns must be from 0 to " + grouped(maxDemoTurns))
	}
	if f.every <= 0 {
		return usageError("--every must be more than 0")
	}
	bar := a.newProgress()
	defer bar.clear()
	sender, err := a.sender(f.receiver, bar)
	if err != nil {
		return err
	}
	defer sender.Client.CloseIdleConnections()
	var total struct {
		Turns int `json:"turns"`
		otlpsend.Totals
	}
	send := func(batch *demo.Batch) error {
		rejections, err := total.Send(ctx, sender, &otlpfile.Document{Traces: batch.Traces, Logs: batch.Logs, Metrics: batch.Metrics})
		total.Turns += batch.Turns
		return errors.Join(append(rejections, err)...)
	}

	generator := demo.New(f.seed, time.Now())
	for batch := range generator.Day(f.turns) {
		if err := send(batch); err != nil {
			return err
		}
		bar.show(int64(total.Turns), int64(f.turns+demo.IncidentTurns()), "a made-up day")
	}
	bar.clear()
	if a.json {
		err = a.printJSON(total)
	} else {
		_, err = fmt.Fprintf(a.stdout, "Sent a made-up day of %s: %s.\n", counted(total.Turns, "turn"), describeTotals(total.Totals))
	}
	if err != nil || f.noTrickle {
		return err
	}

	fmt.Fprintf(a.stderr, "Sending another turn every %s. Press Ctrl-C to stop.\n", f.every)
	for pause(ctx, f.every) {
		if err := send(generator.Next(time.Now())); err != nil && ctx.Err() == nil {
			return err
		}
	}
	return nil
}

// pause waits, and reports whether to go on.
func pause(ctx context.Context, length time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(length):
		return true
	}
}
