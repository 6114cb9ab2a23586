package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/otelcolgenai/otelcol-genai/internal/otlpfile"
	"github.com/otelcolgenai/otelcol-genai/internal/otlpsend"
)

const (
	standardInput = "-"
	// maxProblemsShown keeps a file of the wrong kind from filling the screen.
	maxProblemsShown = 20
)

func (a *app) sendCommand() *cobra.Command {
	var receiver receiverFlags
	command := &cobra.Command{
		Use:   "send FILE...",
		Short: "Send saved traces, logs and metrics to the collector",
		Long: `Send saved traces, logs and metrics to the collector. A FILE of - is standard input.

A file may be OTLP, as JSON or protobuf; the JSON of Jaeger, Zipkin, CloudWatch, Langfuse, Phoenix or MLflow; or the
output of a program with Python's or JavaScript's console exporter. It may be plain, gzip or zstd; UTF-8 or UTF-16.
What cannot be read is named by file and line, the rest is sent, and the exit code is 1.`,
		Example: "  genaictl send traces.jsonl logs.json.gz",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(command *cobra.Command, paths []string) error {
			bar := a.newProgress()
			sender, err := a.sender(receiver, bar)
			if err != nil {
				return err
			}
			defer sender.Client.CloseIdleConnections()
			return (&upload{app: a, sender: sender, bar: bar}).run(command.Context(), expandPatterns(paths))
		},
	}
	receiver.addTo(command)
	return command
}

// expandPatterns does what Windows' shells leave to the program.
func expandPatterns(paths []string) []string {
	var expanded []string
	for _, path := range paths {
		matches, _ := filepath.Glob(path) // A bad pattern is just a name.
		if _, err := os.Stat(path); err == nil || len(matches) == 0 {
			matches = []string{path}
		}
		expanded = append(expanded, matches...)
	}
	return expanded
}

func describeTotals(t otlpsend.Totals) string {
	return fmt.Sprintf("%s, %s and %s", counted(t.Spans, "span"), counted(t.LogRecords, "log record"), counted(t.DataPoints, "data point"))
}

// upload is one run of send.
type upload struct {
	*app
	sender                *otlpsend.Sender
	bar                   *progress
	sent                  otlpsend.Totals
	problems              int
	bytesRead, bytesInAll int64
}

func (u *upload) run(ctx context.Context, paths []string) error {
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
			u.bytesInAll += info.Size()
		}
	}
	var failure error
	for _, path := range paths {
		if failure = u.sendFile(ctx, path); failure != nil {
			break
		}
	}
	u.bar.clear()
	var err error
	if u.json {
		err = u.printJSON(struct {
			otlpsend.Totals
			Problems int `json:"problems"`
		}{u.sent, u.problems})
	} else {
		_, err = fmt.Fprintf(u.stdout, "Sent %s.\n", describeTotals(u.sent))
	}
	switch {
	case failure != nil:
		return failure
	case u.problems > maxProblemsShown:
		return fmt.Errorf("not everything was sent: %s, of which the first %d are above", counted(u.problems, "problem"), maxProblemsShown)
	case u.problems == 1 && u.sent == (otlpsend.Totals{}):
		return errReported
	case u.problems > 0:
		return fmt.Errorf("not everything was sent: %s", counted(u.problems, "problem"))
	}
	return err
}

func (u *upload) report(name string, err error) {
	if u.problems++; u.problems > maxProblemsShown {
		return
	}
	u.bar.clear()
	if inLine, ok := errors.AsType[*otlpfile.LineError](err); ok {
		name, err = fmt.Sprintf("%s:%d", name, inLine.Line), inLine.Err
	}
	if ofPath, ok := errors.AsType[*fs.PathError](err); ok {
		err = ofPath.Err
	}
	u.warn("%s: %v", name, err)
}

// sendFile reports what is wrong with a file, and returns only an error that would stop the next file too.
func (u *upload) sendFile(ctx context.Context, path string) error {
	if path == standardInput {
		return u.sendAll(ctx, "standard input", u.stdin)
	}
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		u.report(path, fmt.Errorf("it is a folder: name its files, as in %s", filepath.Join(path, "*.json*")))
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		u.report(path, err)
		return nil
	}
	defer file.Close()
	return u.sendAll(ctx, path, file)
}

func (u *upload) sendAll(ctx context.Context, name string, source io.Reader) error {
	contents, err := otlpsend.Import{
		Sender: u.sender, Totals: &u.sent,
		OnProblem: func(err error) { u.report(name, err) },
		OnBatch:   func() { u.bar.show(u.bytesRead, u.bytesInAll, filepath.Base(name)) },
	}.Run(ctx, otlpfile.Read(countingReader{source, &u.bytesRead}))
	if err != nil {
		return fmt.Errorf("stopped at %s: %w", name, err)
	}
	if contents.Note != "" {
		u.bar.clear()
		u.warn("%s %s", name, contents.Note)
	}
	if contents.Skipped > 0 {
		u.bar.clear()
		u.warn("%s: skipped %s of other output", name, counted(contents.Skipped, "line"))
	}
	return nil
}
