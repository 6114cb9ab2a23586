package api

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/otelcolgenai/otelcol-genai/internal/logview"
	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const (
	// The turns of this many log records, or of about this much text, are looked up together.
	logBatch      = store.MaxPageSize
	logBatchBytes = 4 << 20
	// turnReach is how far from a log record its turn is looked for.
	turnReach = 24 * time.Hour
)

// The fields that only log records have.
var (
	levelField  = &store.Field{Name: "level", Choices: logview.LevelNames()}
	loggerField = &store.Field{Name: "logger"}
)

// logText is a term of text, which is sought in a record itself.
type logText struct {
	logview.Filter
	not bool
}

// logTerm is a term about a field. It tests a record's own value, or where there is none, the record's turn.
type logTerm struct {
	store.Term
	own func(*logview.Record) []string
	// ofTurn is nil for a field that turns lack.
	ofTurn *store.Plan
}

// readTerms adds the filter syntax to a query about logs.
func (q *logQuery) readTerms(p *params, prices *pricing.Table) {
	terms := p.terms("filter", levelField, loggerField)
	if len(terms) > maxFilterTerms {
		p.fail("filter", "may have at most %d terms", maxFilterTerms)
		return
	}
	for _, term := range terms {
		if term.Field == "" {
			pattern, err := logview.CompileText(strings.TrimSpace(term.Tests[0].Text), false, false)
			if err != nil {
				p.fail("filter", "has a text that is too long")
			}
			q.texts = append(q.texts, logText{logview.Filter{Text: pattern}, term.Not})
			continue
		}
		added := logTerm{Term: term, own: ownValuesOf(term.Field)}
		if store.FieldNamed(term.Field) != nil {
			added.ofTurn = store.Filter{Terms: []store.Term{term}, Prices: prices, Everything: true}.Plan(store.SourceTurns)
		}
		q.terms = append(q.terms, added)
	}
}

// ownValuesOf returns how to read a field from a log record itself.
func ownValuesOf(name store.Dimension) func(*logview.Record) []string {
	members := map[store.Dimension]func(*logview.Record) string{
		levelField.Name:             func(r *logview.Record) string { return r.Level.String() },
		loggerField.Name:            func(r *logview.Record) string { return r.Logger },
		store.DimensionService:      func(r *logview.Record) string { return r.Service },
		store.DimensionTraceID:      func(r *logview.Record) string { return r.TraceID },
		store.DimensionConversation: func(r *logview.Record) string { return r.ConversationID },
		store.DimensionUser:         func(r *logview.Record) string { return r.UserID },
		"session_id":                func(r *logview.Record) string { return r.SessionID },
	}
	if member := members[name]; member != nil {
		return func(r *logview.Record) []string {
			return slices.DeleteFunc([]string{member(r)}, func(value string) bool { return value == "" })
		}
	}
	// Such a field reads attributes, or else finds nothing in a record that has only those.
	if field := store.FieldNamed(name); field.ManyOfTurn != nil {
		return func(r *logview.Record) []string { return field.Values(&turn.Record{Attributes: scalarsOf(r)}) }
	}
	return func(*logview.Record) []string { return nil }
}

func scalarsOf(r *logview.Record) map[string][]string {
	scalars := map[string][]string{}
	for _, attributes := range []pcommon.Map{r.Attributes, r.Resource} {
		for key, value := range attributes.All() {
			if value.Type() != pcommon.ValueTypeMap && value.Type() != pcommon.ValueTypeSlice && value.Type() != pcommon.ValueTypeBytes {
				scalars[key] = append(scalars[key], value.AsString())
			}
		}
	}
	return scalars
}

func (t *logTerm) holds(record *logview.Record, turns map[string]*turn.Record) bool {
	if values := t.own(record); len(values) > 0 {
		return slices.ContainsFunc(values, t.Passes) != t.Not
	}
	if of := turns[record.TraceID]; of != nil && t.ofTurn != nil {
		return t.ofTurn.Selects(of)
	}
	return t.Passes("") != t.Not
}

func (q *logQuery) needsTurnOf(record *logview.Record) bool {
	return record.TraceID != "" && slices.ContainsFunc(q.terms, func(t logTerm) bool { return t.ofTurn != nil && len(t.own(record)) == 0 })
}

// eachLogWithTurn is eachLog for a query with terms, which it gives the turn of each record before yielding that.
func (s *Server) eachLogWithTurn(ctx context.Context, query *logQuery, stored store.LogFilter, yield func(*logview.Record) bool) error {
	var (
		batch []*logview.Record
		bytes int
		err   error
	)
	more := true
	flush := func() {
		query.turns, err = s.turnsOfLogs(ctx, slices.DeleteFunc(slices.Clone(batch), func(r *logview.Record) bool { return !query.needsTurnOf(r) }))
		more = err == nil && !slices.ContainsFunc(batch, func(r *logview.Record) bool { return !yield(r) })
		batch, bytes = batch[:0], 0
	}
	readErr := s.Store.Logs(ctx, stored, func(logs plog.Logs) bool {
		bytes += new(plog.ProtoMarshaler).LogsSize(logs)
		logview.Each(logs, func(record *logview.Record) bool {
			batch = append(batch, record)
			return true
		})
		if len(batch) >= logBatch || bytes >= logBatchBytes {
			flush()
		}
		return more
	})
	if readErr == nil && more {
		flush()
	}
	return errors.Join(readErr, err)
}

// turnsOfLogs returns the turns that some records name, by trace id.
func (s *Server) turnsOfLogs(ctx context.Context, records []*logview.Record) (map[string]*turn.Record, error) {
	if len(records) == 0 {
		return nil, nil
	}
	named, turns := store.Term{Field: store.DimensionTraceID}, map[string]*turn.Record{}
	for _, record := range records {
		if _, again := turns[record.TraceID]; !again {
			turns[record.TraceID] = nil
			named.Tests = append(named.Tests, store.Test{Operator: store.OperatorIs, Text: record.TraceID})
		}
	}
	byTime := func(a, b *logview.Record) int { return a.Time.Compare(b.Time) }
	filter := store.Filter{
		From: slices.MinFunc(records, byTime).Time.Add(-turnReach), To: slices.MaxFunc(records, byTime).Time.Add(turnReach),
		Terms: []store.Term{named}, Everything: true,
	}
	return turns, store.EachTurn(ctx, s.Store, filter, func(record *turn.Record) bool {
		turns[record.TraceID.String()] = record
		return true
	})
}
