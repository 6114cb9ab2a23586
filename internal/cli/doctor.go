package cli

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/otelcolgenai/otelcol-genai/internal/misdirected"
)

type collectorStatus struct {
	Version  string `json:"version"`
	OTLPHTTP string `json:"otlp_http"`
	OTLPGRPC string `json:"otlp_grpc"`
	Store    struct {
		Turns   int64  `json:"turns"`
		Failure string `json:"failure"`
	} `json:"store"`
}

type misdirectedRequests struct {
	Requests []misdirected.Entry `json:"requests"`
	Watched  bool                `json:"watched"`
}

type sourcesReport struct {
	Services []struct {
		Name             string    `json:"name"`
		Version          string    `json:"version"`
		SDK              string    `json:"sdk"`
		Turns            int       `json:"turns"`
		Last             time.Time `json:"last"`
		Missing          []gap     `json:"missing"`
		Instrumentations []struct {
			Name       string   `json:"name"`
			Version    string   `json:"version"`
			Dialects   []string `json:"dialects"`
			Spans      int      `json:"spans"`
			ModelCalls int      `json:"model_calls"`
			ToolCalls  int      `json:"tool_calls"`
			Missing    []gap    `json:"missing"`
		} `json:"instrumentations"`
	} `json:"services"`
	Unread          int `json:"unread_services"`
	TurnsPerService int `json:"turns_per_service"`
}

type gap struct {
	What    string   `json:"what"`
	Mend    string   `json:"mend"`
	Keys    []string `json:"keys"`
	Turns   int      `json:"turns"`
	TraceID string   `json:"trace_id"`
}

func (a *app) doctorCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "doctor",
		Short:   "Say who sends telemetry, what it lacks, and which setting mends that",
		Example: "  genaictl doctor\n  genaictl doctor --service shop --from 10m",
		Args:    cobra.NoArgs,
	}
	selected := addSelection(command)
	return a.withDashboard(command, func(ctx context.Context, d *dashboard, _ []string) error {
		var (
			status   collectorStatus
			requests misdirectedRequests
			report   sourcesReport
			replies  struct {
				Status      json.RawMessage `json:"status"`
				Misdirected json.RawMessage `json:"misdirected"`
				Sources     json.RawMessage `json:"sources"`
			}
		)
		if err := d.get(ctx, "status", nil, &status, &replies.Status); err != nil {
			return err
		}
		if err := d.get(ctx, "sources/misdirected", nil, &requests, &replies.Misdirected); err != nil {
			return err
		}
		if err := d.get(ctx, "sources", selected.query(), &report, &replies.Sources); err != nil {
			return err
		}
		if a.json {
			return a.printJSON(replies)
		}
		var text strings.Builder
		status.write(&text)
		requests.write(&text, selected.zone.Location)
		report.write(&text, selected.zone.Location)
		_, err := io.WriteString(a.stdout, text.String())
		return err
	})
}

// writeLine keeps stored text on its line.
func writeLine(out *strings.Builder, indent int, parts ...string) {
	out.WriteString(strings.Repeat("  ", indent) + oneLine(joinPresent(" ", parts...)) + "\n")
}

func joinPresent(separator string, parts ...string) string {
	var present []string
	for _, part := range parts {
		if part != "" {
			present = append(present, part)
		}
	}
	return strings.Join(present, separator)
}

func (s *collectorStatus) write(out *strings.Builder) {
	writeLine(out, 0, "Collector", s.Version, "holds", counted(s.Store.Turns, "turn")+".")
	if s.OTLPHTTP != "" || s.OTLPGRPC != "" {
		writeLine(out, 0, "It takes OTLP/HTTP at", cmp.Or(s.OTLPHTTP, "no port"), "and OTLP/gRPC at", cmp.Or(s.OTLPGRPC, "no port")+".")
	}
	if s.Store.Failure != "" {
		writeLine(out, 0, "! The store cannot write:", s.Store.Failure)
	}
}

func (m *misdirectedRequests) write(out *strings.Builder, zone *time.Location) {
	switch {
	case len(m.Requests) > 0:
		out.WriteString("\nLost requests since the collector started:\n")
	case m.Watched:
		out.WriteString("No request has come to a wrong path or in a wrong protocol since it started.\n")
	default:
		out.WriteString("Requests to a wrong path cannot be seen here: this process has no request_limiter.\n")
	}
	for _, r := range m.Requests {
		writeLine(out, 1, "!", r.What, "("+joinPresent(", ", counted(r.Count, "time"), r.Path, r.Client, "last "+r.Last.In(zone).Format(time.DateTime))+")")
		writeLine(out, 2, r.Mend)
	}
}

func (r *sourcesReport) write(out *strings.Builder, zone *time.Location) {
	if len(r.Services) == 0 {
		out.WriteString("\nThere are no turns to look at. Only traces with a GenAI span are kept, so check that the program has a GenAI\n" +
			"instrumentation, and that OTEL_EXPORTER_OTLP_ENDPOINT names this collector.\n")
		return
	}
	fmt.Fprintf(out, "\nFrom up to %d of the latest turns of each service:\n", r.TurnsPerService)
	for _, s := range r.Services {
		out.WriteString("\n")
		writeLine(out, 0, cmp.Or(s.Name, "(no name)"), s.Version,
			"("+joinPresent(", ", s.SDK, counted(s.Turns, "turn"), "last "+s.Last.In(zone).Format(time.DateTime))+")")
		writeGaps(out, 1, s.Missing)
		for _, i := range s.Instrumentations {
			writeLine(out, 1, joinPresent(" ", cmp.Or(i.Name, "(no scope)"), i.Version)+":", cmp.Or(strings.Join(i.Dialects, ", "), "no dialect"),
				"("+joinPresent(", ", counted(i.Spans, "span"), counted(i.ModelCalls, "model call"), counted(i.ToolCalls, "tool call"))+")")
			writeGaps(out, 2, i.Missing)
		}
	}
	if r.Unread > 0 {
		fmt.Fprintf(out, "\nThis leaves out %s. Name one with --service.\n", counted(r.Unread, "service"))
	}
}

func writeGaps(out *strings.Builder, indent int, gaps []gap) {
	for _, g := range gaps {
		writeLine(out, indent, "!", g.What, strings.Join(g.Keys, ", "), "("+counted(g.Turns, "turn")+", as "+g.TraceID+")")
		if g.Mend != "" {
			writeLine(out, indent+1, g.Mend)
		}
	}
}
