package api

import (
	"cmp"
	"context"
	"fmt"
	"hash/maphash"
	"net/http"
	"slices"
	"strings"
	"time"

	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/otelcolgenai/otelcol-genai/internal/logview"
	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const (
	// followWindow is how late a record may arrive and still be followed, and maxFollowed bounds one round.
	followWindow = time.Minute
	maxFollowed  = 5000
	followPause  = 500 * time.Millisecond
)

type logView struct {
	*logview.Record
	Attributes map[string]any `json:"attributes"`
	Truncated  bool           `json:"truncated,omitempty"`
	Hits       []excerpt      `json:"hits,omitempty"`
}

func viewLog(record *logview.Record) logView {
	return logView{Record: record, Attributes: flat(record.Attributes)}
}

// logQuery is what the store can select, and what is then selected from that.
type logQuery struct {
	stored store.LogFilter
	filter logview.Filter
	// texts and terms are those of the filter syntax, and turns holds those of the records that are being read.
	texts []logText
	terms []logTerm
	turns map[string]*turn.Record
	// err is set once the search has given up on a record. Nothing matches after that.
	err error
}

func (q *logQuery) matches(record *logview.Record) bool {
	if q.err != nil {
		return false
	}
	if slices.ContainsFunc(q.terms, func(t logTerm) bool { return !t.holds(record, q.turns) }) {
		return false
	}
	matches, err := q.filter.Match(record)
	for i := 0; matches && i < len(q.texts); i++ {
		matches, err = q.texts[i].Match(record)
		matches = matches != q.texts[i].not && err == nil
	}
	if err != nil {
		q.err = badField("q", "%v", err)
	}
	return matches
}

func (p *params) logQuery(prices *pricing.Table) *logQuery {
	q := &logQuery{filter: logview.Filter{Service: p.text("service"), IDs: logview.IDs{
		ConversationID: p.text("conversation_id"), SessionID: p.text("session_id"), UserID: p.text("user_id"),
	}}}
	q.stored.From, q.stored.To = p.window()
	if p.text("trace_id") != "" {
		q.filter.TraceID = p.traceID().String()
	}
	if name := p.text("level"); name != "" {
		var ok bool
		if q.filter.Level, ok = logview.ParseLevel(name); !ok {
			p.fail("level", "must be one of trace, debug, info, warn, error, fatal")
		}
	}
	if text := p.text("q"); text != "" {
		var err error
		if q.filter.Text, err = logview.CompileText(text, p.flag("regex"), p.flag("case_sensitive")); err != nil {
			p.fail("q", "must be an RE2 regular expression: %v", err)
		}
	}
	q.readTerms(p, prices)
	q.stored.Contains = q.filter.Clue()
	for _, search := range q.searches() {
		q.stored.Contains, q.stored.Texts = cmp.Or(q.stored.Contains, search.Clue()), append(q.stored.Texts, search.Literals()...)
	}
	return q
}

// searches returns a filter for each text that a record must hold.
func (q *logQuery) searches() (searches []logview.Filter) {
	if q.filter.Text != nil {
		searches = append(searches, logview.Filter{Text: q.filter.Text})
	}
	for _, text := range q.texts {
		if !text.not && text.Text != nil {
			searches = append(searches, text.Filter)
		}
	}
	return searches
}

// eachLog yields the records that the store selects, newest first, whether the rest of the query does or not.
func (s *Server) eachLog(ctx context.Context, query *logQuery, stored store.LogFilter, yield func(*logview.Record) bool) error {
	if len(query.terms) > 0 {
		return s.eachLogWithTurn(ctx, query, stored, yield)
	}
	return s.Store.Logs(ctx, stored, func(logs plog.Logs) bool { return logview.Each(logs, yield) })
}

type logPage struct {
	Logs       []logView `json:"logs"`
	NextCursor string    `json:"next_cursor"`
}

// listLogs pages by a time, and the number of records with just that time that earlier pages read.
func (s *Server) listLogs(ctx context.Context, p *params) (logPage, error) {
	query, limit, page := p.logQuery(s.prices()), p.limit(defaultPageSize, store.MaxPageSize), logPage{Logs: []logView{}}
	previews := p.flag("preview")
	var resumeAt, skip int64
	if cursor := p.text("cursor"); cursor != "" {
		if _, err := fmt.Sscanf(cursor, "%d_%d", &resumeAt, &skip); err != nil {
			p.fail("cursor", "must be the next_cursor of the page before")
		}
		query.stored.To = time.Unix(0, resumeAt+1)
	}
	if p.err != nil {
		return page, p.err
	}
	var at, sameTime int64
	scan, pageBytes := logScan{}, 0
	err := s.eachLog(ctx, query, query.stored, func(record *logview.Record) bool {
		if record.Time.UnixNano() != at {
			at, sameTime = record.Time.UnixNano(), 0
		}
		if sameTime++; at == resumeAt && sameTime <= skip {
			return true
		}
		matches := scan.next() && query.matches(record)
		full := len(page.Logs) == limit || pageBytes >= maxLogPageBytes
		if scan.over || matches && full {
			page.NextCursor = fmt.Sprintf("%d_%d", at, sameTime-1)
			return false
		}
		if matches {
			view, size := shortLog(record)
			if previews {
				view.Hits = query.excerpts(record)
			}
			page.Logs, pageBytes = append(page.Logs, view), pageBytes+size
		}
		return query.err == nil
	})
	return page, cmp.Or(err, query.err)
}

// streamLogs looks at the last minute again and again, and sends what it has not seen there before.
func (s *Server) streamLogs(w *response, r *http.Request) error {
	p := paramsOf(r)
	query := p.logQuery(s.prices())
	if p.err != nil {
		return p.err
	}
	seed, from := maphash.MakeSeed(), query.stored.From
	var known map[uint64]int
	var floor time.Time // records up to this time were out of the last round's reach
	return s.stream(w, r, func(out *events) (time.Duration, error) {
		began, seen, full := time.Now(), map[uint64]int{}, false
		if query.stored.From = began.Add(-followWindow); from.After(query.stored.From) {
			query.stored.From = from
		}
		var fresh []logView
		freshBytes := 0
		lagged := func() bool { return len(fresh) >= maxFollowed || freshBytes >= maxLogPageBytes }
		var oldest time.Time
		err := s.eachLog(r.Context(), query, query.stored, func(record *logview.Record) bool {
			if query.matches(record) {
				key := maphash.Comparable(seed, [3]string{record.Service, record.Body, record.SpanID}) + uint64(record.Time.UnixNano())
				if seen[key]++; known != nil && seen[key] > known[key] && record.Time.After(floor) {
					view, size := shortLog(record)
					fresh, freshBytes = append(fresh, view), freshBytes+size
				}
				oldest, full = record.Time, len(seen) >= maxFollowed || lagged()
			}
			return !full && query.err == nil
		})
		err = cmp.Or(err, query.err)
		if known = seen; full {
			floor = oldest
		}
		if err == nil && lagged() {
			err = out.send("lagged", lag{})
		}
		for i := len(fresh) - 1; i >= 0 && err == nil; i-- {
			err = out.send("log", fresh[i])
		}
		return max(followPause, 4*min(time.Since(began), time.Second)), err
	})
}

var logColumns = []column[logView]{
	{"time", func(l logView) any { return l.Time }},
	{"level", func(l logView) any { return l.Level }},
	{"service", func(l logView) any { return l.Service }},
	{"logger", func(l logView) any { return l.Logger }},
	{"trace_id", func(l logView) any { return l.TraceID }},
	{"span_id", func(l logView) any { return l.SpanID }},
	{"conversation_id", func(l logView) any { return l.ConversationID }},
	{"user_id", func(l logView) any { return l.UserID }},
	{"body", func(l logView) any { return l.Body }},
}

// logLine indents the later lines of a body, so that none can pass for a record of its own.
func logLine(l logView) any {
	line := fmt.Sprintf("%s %-5s %s", l.Time.Format("2006-01-02T15:04:05.000Z"), strings.ToUpper(l.Level.String()), cmp.Or(l.Service, "-"))
	if l.TraceID != "" && !strings.Contains(l.Body, l.TraceID) {
		line += " [traceId=" + l.TraceID + " spanId=" + l.SpanID + "]"
	}
	return lineBreaks.Replace(line + " " + strings.TrimRight(cmp.Or(l.Body, l.EventName), "\r\n"))
}

var lineBreaks = strings.NewReplacer("\r\n", "\n\t", "\n", "\n\t", "\r", "\n\t", "\x1b", `\e`)

func (s *Server) exportLogs(w *response, r *http.Request) error {
	p := paramsOf(r)
	query, file := p.logQuery(s.prices()), table[logView]{"logs", choice(p, "format", formatLog, formatCSV, formatJSON, formatJSONL), logColumns}
	if file.format == formatLog {
		file.columns = []column[logView]{{value: logLine}}
	}
	return export(s, w, r, p, file, func(yield func(logView) bool) error {
		err := s.eachLog(r.Context(), query, query.stored, func(record *logview.Record) bool {
			if query.matches(record) {
				return yield(viewLog(record))
			}
			return query.err == nil
		})
		return cmp.Or(err, query.err)
	})
}
