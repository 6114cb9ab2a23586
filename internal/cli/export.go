package cli

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/otelcolgenai/otelcol-genai/internal/atomicfile"
)

const formatOTLP = "otlp"

var tableFormats = []string{"csv", "jsonl", "json"}

func (a *app) exportCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "export",
		Short: "Write turns or model calls as CSV or JSON, or their telemetry as OTLP",
		Long: `Write the selected turns, or their model calls, as CSV, JSON Lines or JSON.

The otlp format writes the stored telemetry as lines of OTLP JSON, which send takes back.`,
		Example: "  genaictl export --calls --from 30d -o calls.csv\n  genaictl export --format otlp --status error -o failures.jsonl",
		Args:    cobra.NoArgs,
	}
	selected := addSelection(command)
	format := command.Flags().String("format", "", "csv, jsonl, json or otlp (default: the output's extension, or csv)")
	output := command.Flags().StringP("output", "o", "", "write to this `file`, which appears only when it is whole")
	calls := command.Flags().Bool("calls", false, "a row for each model call, not for each turn")
	bom := command.Flags().Bool("bom", false, "begin CSV with a byte order mark, which Excel needs to read other scripts")
	signals := command.Flags().String("signals", "traces", "with otlp, any of traces, logs and metrics, as a `list` with commas")
	return a.withDashboard(command, func(ctx context.Context, d *dashboard, _ []string) error {
		chosen := cmp.Or(strings.ToLower(*format), a.impliedFormat(*output))
		switch {
		case chosen == formatOTLP && *calls:
			return usageError("--calls does not go with --format otlp")
		case chosen != formatOTLP && command.Flags().Changed("signals"):
			return usageError("--signals needs --format otlp")
		case chosen != formatOTLP && !slices.Contains(tableFormats, chosen):
			return usageError("--format must be csv, jsonl, json or otlp")
		}
		return a.writeOutput(*output, func(out io.Writer, bar *progress) error {
			query := selected.query()
			if chosen == formatOTLP {
				query.Set("signal", *signals)
				return download(ctx, d, "export", query, out, bar)
			}
			query.Set("format", chosen)
			if *bom {
				query.Set("bom", "true")
			}
			if *calls {
				return download(ctx, d, "usage/export", query, out, bar)
			}
			return download(ctx, d, "turns/export", query, out, bar)
		})
	})
}

func (a *app) impliedFormat(output string) string {
	switch extension := strings.ToLower(strings.TrimPrefix(filepath.Ext(output), ".")); {
	case extension == formatOTLP || slices.Contains(tableFormats, extension):
		return extension
	case a.json:
		return "json"
	}
	return "csv"
}

// writeOutput gives write the standard output or a file.
func (a *app) writeOutput(path string, write func(io.Writer, *progress) error) error {
	toStdout := path == "" || path == "-"
	if toStdout && isTerminal(a.stdout) {
		screen := &terminalWriter{out: a.stdout}
		return errors.Join(write(screen, &progress{}), screen.Close())
	}
	bar := a.newProgress()
	defer bar.clear()
	buffered := func(out io.Writer) error {
		buffer := bufio.NewWriterSize(out, 64<<10)
		return cmp.Or(write(buffer, bar), buffer.Flush())
	}
	if toStdout {
		return buffered(a.stdout)
	}
	return replaceFile(path, buffered)
}

// replaceFile leaves a file as it was unless write succeeds. What is not a plain file, such as a pipe, is written in place.
func replaceFile(path string, write func(io.Writer) error) error {
	if info, err := os.Lstat(path); err == nil && !info.Mode().IsRegular() {
		file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
		if err != nil {
			return err
		}
		return errors.Join(write(file), file.Close())
	}
	return atomicfile.Write(path, write)
}

func download(ctx context.Context, d *dashboard, route string, query url.Values, out io.Writer, bar *progress) error {
	body, err := d.open(ctx, route, query)
	if err != nil {
		return err
	}
	defer body.Close()
	const step = 256 << 10
	for written := int64(0); ; written += step {
		bar.show(0, 0, grouped(written>>10)+" KiB written")
		if _, err := io.CopyN(out, body, step); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return fmt.Errorf("the export is incomplete: %w", err)
		}
	}
}
