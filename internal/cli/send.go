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
		Short: "Send saved OTLP traces, logs and metrics to the collector",
		Long: `Send saved OTLP traces, logs and metrics to the collector. A FILE of - is standard input.

A file may be JSON Lines, one JSON document, an array of them, or protobuf; plain, gzip or zstd; UTF-8 or UTF-16.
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

// sent counts what the collector took.
type sent struct {
	Spans      int `json:"spans"`
	LogRecords int `json:"log_records"`
	DataPoints int `json:"data_points"`
}

func (s sent) String() string {
	return fmt.Sprintf("%s, %s and %s", counted(s.Spans, "span"), counted(s.LogRecords, "log record"), counted(s.DataPoints, "data point"))
}

// send sends each signal, and counts it. It returns the rejections, and apart from them an error that ends all sending.
func (s *sent) send(ctx context.Context, sender *otlpsend.Sender, data *otlpfile.Document) (rejections []error, err error) {
	for _, signal := range []struct {
		noun  string
		items int
		total *int
		send  func() error
	}{
		{"span", data.Traces.SpanCount(), &s.Spans, func() error { return sender.Traces(ctx, data.Traces) }},
		{"log record", data.Logs.LogRecordCount(), &s.LogRecords, func() error { return sender.Logs(ctx, data.Logs) }},
		{"data point", data.Metrics.DataPointCount(), &s.DataPoints, func() error { return sender.Metrics(ctx, data.Metrics) }},
	} {
		err := signal.send()
		if rejected, ok := errors.AsType[*otlpsend.RejectedError](err); ok {
			rejections = append(rejections, fmt.Errorf("sent %s, and %w", counted(signal.items, signal.noun), err))
			signal.items = max(0, signal.items-rejected.Count)
		} else if err != nil {
			return rejections, err
		}
		*signal.total += signal.items
	}
	return rejections, nil
}

// upload is one run of send.
type upload struct {
	*app
	sender                *otlpsend.Sender
	bar                   *progress
	sent                  sent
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
			sent
			Problems int `json:"problems"`
		}{u.sent, u.problems})
	} else {
		_, err = fmt.Fprintf(u.stdout, "Sent %s.\n", u.sent)
	}
	switch {
	case failure != nil:
		return failure
	case u.problems > maxProblemsShown:
		return fmt.Errorf("not everything was sent: %s, of which the first %d are above", counted(u.problems, "problem"), maxProblemsShown)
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
	batch, size, empty := otlpfile.NewDocument(), 0, true
	flush := func() error {
		rejections, err := u.sent.send(ctx, u.sender, batch)
		where := name
		if batch.Line > 1 {
			where = fmt.Sprintf("%s, from line %d on", name, batch.Line)
		}
		for _, rejection := range rejections {
			u.report(where, rejection)
		}
		if err != nil {
			return fmt.Errorf("stopped at %s: %w", where, err)
		}
		batch, size = otlpfile.NewDocument(), 0
		u.bar.show(u.bytesRead, u.bytesInAll, filepath.Base(name))
		return nil
	}
	for document, err := range otlpfile.Read(countingReader{source, &u.bytesRead}) {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err != nil {
			empty = false
			u.report(name, err)
			continue
		}
		added := document.Size()
		empty = empty && added == 0
		if size > 0 && size+added > otlpsend.MaxRequestBytes {
			if err := flush(); err != nil {
				return err
			}
		}
		if size == 0 {
			batch.Line = document.Line
		}
		size += added
		batch.Take(document)
	}
	if empty {
		u.bar.clear()
		u.warn("%s holds no telemetry", name)
	}
	return flush()
}
