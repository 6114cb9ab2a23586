package cli

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"time"

	"github.com/spf13/cobra"
)

const (
	reconnectAfter = time.Second
	maxEventBytes  = 64 << 20
)

func (a *app) tailCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "tail",
		Short: "Print turns as they end, until interrupted",
		Long:  "Print turns as they end, until interrupted. A turn that a late span changes is printed again.",
		Args:  cobra.NoArgs,
	}
	selected := addSelection(command)
	running := command.Flags().Bool("running", false, "also print each change to a turn that has not ended")
	return a.withDashboard(command, func(ctx context.Context, d *dashboard, _ []string) error {
		query := selected.query()
		stream, err := d.open(ctx, "stream", query)
		if err != nil {
			return err
		}
		if !a.json {
			fmt.Fprint(a.stdout, formatRow(turnColumns, titlesOf(turnColumns)))
		}
		for {
			err := eachEvent(stream, func(name string, data []byte) error {
				return a.printEvent(name, data, *running || query.Get("status") == "running", selected.zone.Location)
			})
			stream.Close()
			if err != nil || ctx.Err() != nil {
				return err
			}
			a.warn("lost the dashboard, and turns that end meanwhile will not show; trying again")
			for stream = nil; stream == nil; {
				if !pause(ctx, reconnectAfter) {
					return nil
				}
				stream, err = d.open(ctx, "stream", query)
				if refused, ok := errors.AsType[*refusal](err); ok && refused.code < http.StatusInternalServerError {
					return err
				}
			}
			a.warn("following again")
		}
	})
}

func (a *app) printEvent(name string, data []byte, running bool, zone *time.Location) error {
	if name == "lagged" {
		a.warn("some turns came too fast to show")
	}
	if name != "turn" {
		return nil
	}
	var t turn
	switch err := json.Unmarshal(data, &t); {
	case err != nil:
		return fmt.Errorf("read a turn of the stream: %w", err)
	case t.Status == "running" && !running:
		return nil
	case a.json:
		return a.printJSON(json.RawMessage(data))
	}
	_, err := io.WriteString(a.stdout, formatRow(turnColumns, t.row(zone)))
	return err
}

// eachEvent reads server-sent events until the stream ends, however it does, or visit fails.
func eachEvent(stream io.Reader, visit func(name string, data []byte) error) error {
	lines := bufio.NewScanner(stream)
	lines.Buffer(nil, maxEventBytes)
	var name string
	var data []byte
	for lines.Scan() {
		field, value, _ := bytes.Cut(lines.Bytes(), []byte(":"))
		switch {
		case len(lines.Bytes()) == 0:
			if err := visit(name, data); err != nil {
				return err
			}
			name, data = "", data[:0]
		case string(field) == "event":
			name = string(bytes.TrimSpace(value))
		case string(field) == "data" && len(data) < maxEventBytes:
			data = append(append(data, value...), '\n')
		}
	}
	return nil
}
