package api

import (
	"errors"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	_ "time/tzdata" // a container or Windows may have no zone files

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const defaultPageSize = 50

// params reads a request's parameters. It keeps the first fault in err, so a handler checks once.
type params struct {
	values url.Values
	err    error
}

func paramsOf(r *http.Request) *params {
	values, err := url.ParseQuery(r.URL.RawQuery)
	p := &params{values: values}
	if err != nil { // carrying on would drop a filter
		p.err = refuse(http.StatusBadRequest, "the query string must be percent-encoded: %v", err)
	}
	if id := r.PathValue("trace_id"); id != "" {
		values.Set("trace_id", id)
	}
	return p
}

func (p *params) fail(name, format string, args ...any) {
	if p.err == nil {
		p.err = badField(name, format, args...)
	}
}

func (p *params) text(name string) string { return p.values.Get(name) }

func (p *params) required(name string) string {
	if p.text(name) == "" {
		p.fail(name, "is required")
	}
	return p.text(name)
}

// list reads values that are separated by commas, or given one by one.
func (p *params) list(name string) []string {
	return strings.FieldsFunc(strings.Join(p.values[name], ","), func(c rune) bool { return c == ',' || c == ' ' })
}

// choice returns one of the choices, the first by default.
func choice[T ~string](p *params, name string, choices ...T) T {
	value := T(strings.ToLower(p.text(name)))
	if slices.Contains(choices, value) {
		return value
	}
	if value != "" {
		p.fail(name, "must be one of %s", join(choices))
	}
	return choices[0]
}

func join[T ~string](names []T) string {
	texts := make([]string, len(names))
	for i, name := range names {
		texts[i] = string(name)
	}
	return strings.Join(texts, ", ")
}

func (p *params) flag(name string) bool {
	on, err := strconv.ParseBool(p.text(name))
	if err != nil && p.text(name) != "" {
		p.fail(name, "must be true or false")
	}
	return on
}

// limit reads a page size. One that is too large is lowered, since the cursor leads to the rest.
func (p *params) limit(fallback, most int) int {
	if p.text("limit") == "" {
		return fallback
	}
	n, err := strconv.Atoi(p.text("limit"))
	if n < 1 || (err != nil && !errors.Is(err, strconv.ErrRange)) {
		p.fail("limit", "must be a whole number from 1 to %d", most)
		return fallback
	}
	return min(n, most)
}

func (p *params) traceID() turn.TraceID {
	id, err := turn.ParseTraceID(p.text("trace_id"))
	if err != nil {
		p.fail("trace_id", "must be 32 hex digits")
	}
	return id
}

func (p *params) zone() *time.Location {
	// A plus sign that was not escaped, as in Etc/GMT+5, arrives as a space.
	zone, err := time.LoadLocation(strings.ReplaceAll(p.text("tz"), " ", "+"))
	if err != nil {
		p.fail("tz", "must name an IANA time zone, such as Europe/Berlin")
		return time.UTC
	}
	return zone
}

// window reads from and to. A zero time is no bound.
func (p *params) window() (from, to time.Time) { return p.windowNamed("from", "to") }

func (p *params) windowNamed(fromName, toName string) (from, to time.Time) {
	now, zone := time.Now(), p.zone()
	read := func(name string) time.Time {
		if p.text(name) == "" {
			return time.Time{}
		}
		at, ok := parseTime(p.text(name), zone, now)
		if !ok {
			p.fail(name, "must be a time such as 2026-01-31T09:00:00Z, a date, Unix seconds, or a time ago such as -15m")
		}
		return at
	}
	if from, to = read(fromName), read(toName); !to.IsZero() && to.Before(from) {
		p.fail(toName, "must not be before %s", fromName)
	}
	return from, to
}

// The times that Unix nanoseconds can hold. A bound outside them selects the same as these.
var earliest, latest = time.Unix(0, 0), time.Date(2262, 1, 1, 0, 0, 0, 0, time.UTC)

func parseTime(text string, zone *time.Location, now time.Time) (time.Time, bool) {
	at, ok := parseAnyTime(text, zone, now)
	switch {
	case at.Before(earliest):
		at = earliest
	case at.After(latest):
		at = latest
	}
	return at, ok
}

// unixTime is seconds or milliseconds. A shorter number is a year or a date, and must not pass for a time in 1970.
var unixTime = regexp.MustCompile(`^(0|\d{9,14})(\.\d+)?$`)

func parseAnyTime(text string, zone *time.Location, now time.Time) (time.Time, bool) {
	if text == "now" {
		return now, true
	}
	if text != "0" {
		if span, ok := parseSpan(strings.TrimPrefix(strings.TrimPrefix(text, "now-"), "-")); ok {
			return now.Add(-span), true
		}
	}
	if unixTime.MatchString(text) {
		whole, fraction, _ := strings.Cut(text, ".")
		n, _ := strconv.ParseInt(whole, 10, 64)
		if n >= 1e11 {
			return time.UnixMilli(n), true
		}
		nanos, _ := strconv.ParseInt((fraction + "000000000")[:9], 10, 64)
		return time.Unix(n, nanos), true
	}
	const date = len(time.DateOnly)
	if len(text) > date && text[date] == ' ' {
		text = text[:date] + "T" + text[date+1:]
	}
	text = strings.ReplaceAll(text, " ", "+") // an offset's plus sign that was not escaped
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05", "2006-01-02T15:04", time.DateOnly, "20060102"} {
		if at, err := time.ParseInLocation(layout, text, zone); err == nil {
			return at, true
		}
	}
	return time.Time{}, false
}

// parseSpan reads a Go duration, or a number of days or weeks.
func parseSpan(text string) (time.Duration, bool) {
	if weeks, ok := strings.CutSuffix(text, "w"); ok {
		n, err := strconv.ParseUint(weeks, 10, 13)
		return time.Duration(n) * 7 * 24 * time.Hour, err == nil
	}
	if days, ok := strings.CutSuffix(text, "d"); ok {
		n, err := strconv.ParseUint(days, 10, 16)
		return time.Duration(n) * 24 * time.Hour, err == nil
	}
	span, err := time.ParseDuration(text)
	return span, err == nil && span >= 0
}

// bucket reads a step of time, which is 0 when absent.
func (p *params) bucket() time.Duration {
	step, ok := parseSpan(p.text("bucket"))
	if p.text("bucket") != "" && (!ok || step < time.Second || step%time.Second != 0) {
		p.fail("bucket", "must be whole seconds or more, such as 30s, 5m, 1h or 1d")
		return 0
	}
	return step
}
