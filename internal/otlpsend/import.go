package otlpsend

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/otlpfile"
)

// Totals counts what the collector took.
type Totals struct {
	Spans      int `json:"spans"`
	LogRecords int `json:"log_records"`
	DataPoints int `json:"data_points"`
}

// Send sends each signal, and counts it. It returns the rejections, and apart from them an error that ends all sending.
func (t *Totals) Send(ctx context.Context, sender *Sender, data *otlpfile.Document) (rejections []error, err error) {
	for _, signal := range []struct {
		noun  string
		total *int
		data  payload
	}{
		{"spans", &t.Spans, tracesPayload{data.Traces}},
		{"log records", &t.LogRecords, logsPayload{data.Logs}},
		{"data points", &t.DataPoints, metricsPayload{data.Metrics}},
	} {
		items, err := signal.data.items(), sender.send(ctx, signal.data)
		if rejected, ok := errors.AsType[*RejectedError](err); ok {
			rejections = append(rejections, fmt.Errorf("sent %s, and %w", signal.noun, err))
			items = max(0, items-rejected.Count)
		} else if err != nil {
			return rejections, err
		}
		*signal.total += items
	}
	return rejections, nil
}

// Import sends one file.
type Import struct {
	Sender *Sender
	Totals *Totals
	// OnProblem hears of what could not be read, or was rejected.
	OnProblem func(error)
	// OnBatch, if set, hears that another part was sent.
	OnBatch func()
}

// Contents describes what a file held.
type Contents struct {
	Forms []string `json:"forms"`
	// Skipped counts the lines and objects of a program's other output.
	Skipped int `json:"skipped"`
	// From and To are the earliest and the latest start of a span.
	From time.Time `json:"from,omitzero"`
	To   time.Time `json:"to,omitzero"`
	// TraceID is the first trace that has a GenAI span.
	TraceID string `json:"trace_id,omitempty"`
	// Note says why a file that was read without a fault may show nothing.
	Note string `json:"note,omitempty"`
}

// Run returns only an error that would stop the next file too. It is a *otlpfile.LineError if it has a place in the file.
func (i Import) Run(ctx context.Context, documents iter.Seq2[*otlpfile.Document, error]) (Contents, error) {
	contents, batch, size, empty := Contents{Forms: []string{}}, otlpfile.NewDocument(), 0, true
	for document, err := range documents {
		if ctx.Err() != nil {
			return contents, ctx.Err()
		}
		if err != nil {
			empty = false
			i.OnProblem(err)
			continue
		}
		contents.note(document)
		added := document.Size()
		empty = empty && added == 0
		if size > 0 && size+added > MaxRequestBytes {
			if err := i.flush(ctx, batch); err != nil {
				return contents, err
			}
			batch, size = otlpfile.NewDocument(), 0
		}
		if size == 0 {
			batch.Line = document.Line
		}
		size += added
		batch.Take(document)
	}
	switch {
	case empty:
		contents.Note = "holds no telemetry"
	case !contents.From.IsZero() && contents.TraceID == "":
		contents.Note = "has no span that is known as GenAI, and only traces with one are kept"
	}
	return contents, i.flush(ctx, batch)
}

func (i Import) flush(ctx context.Context, batch *otlpfile.Document) error {
	placed := func(err error) error {
		if err != nil && batch.Line > 1 {
			return &otlpfile.LineError{Line: batch.Line, Err: fmt.Errorf("from this line on: %w", err)}
		}
		return err
	}
	rejections, err := i.Totals.Send(ctx, i.Sender, batch)
	for _, rejection := range rejections {
		i.OnProblem(placed(rejection))
	}
	if i.OnBatch != nil {
		i.OnBatch()
	}
	return placed(err)
}

func (c *Contents) note(document *otlpfile.Document) {
	c.Skipped += document.Skipped
	if document.Form != "" && !slices.Contains(c.Forms, document.Form) {
		c.Forms = append(c.Forms, document.Form)
	}
	for _, resource := range document.Traces.ResourceSpans().All() {
		for _, scope := range resource.ScopeSpans().All() {
			for _, span := range scope.Spans().All() {
				c.noteSpan(span, scope.Scope())
			}
		}
	}
}

func (c *Contents) noteSpan(span ptrace.Span, scope pcommon.InstrumentationScope) {
	if c.TraceID == "" && dialect.IsGenAI(span, scope.Name()) {
		id, _ := dialect.IDs(span)
		c.TraceID = id.String()
	}
	start := span.StartTimestamp().AsTime()
	if c.From.IsZero() || start.Before(c.From) {
		c.From = start
	}
	if start.After(c.To) {
		c.To = start
	}
}
