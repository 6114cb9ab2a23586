package api

import (
	"strings"
	"time"
	"unicode/utf8"

	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/otelcolgenai/otelcol-genai/internal/logview"
)

// Bounds of what the routes that show logs read and send. An export has whole records.
const (
	// maxShownBytes is for a record's body, and again for all its other text.
	maxShownBytes   = 256 << 10
	maxLogPageBytes = 8 << 20
	// maxLogScan and maxLogScanTime bound the reading for one page or one summary.
	maxLogScan     = 200_000
	maxLogScanTime = 5 * time.Second
)

// logScan says when a page or a summary has read enough.
type logScan struct {
	records int
	until   time.Time
	// over stays set once a bound is passed.
	over bool
}

// next counts a record, and reports whether it may be looked at. The first always may, so that paging ends.
func (s *logScan) next() bool {
	if s.records == 0 {
		s.until = time.Now().Add(maxLogScanTime)
	}
	s.records++
	s.over = s.over || s.records > maxLogScan || time.Now().After(s.until)
	return !s.over
}

// shortener cuts texts to a budget that they share.
type shortener struct {
	left int
	cut  bool
}

// text returns a copy, which keeps no large record in memory.
func (s *shortener) text(text string) string {
	if len(text) > s.left {
		end := max(s.left, 0)
		for end > 0 && !utf8.RuneStart(text[end]) {
			end--
		}
		text, s.cut = text[:end], true
	}
	s.left -= len(text)
	return strings.Clone(text)
}

// attributes keeps the short values before the long ones. One that is cut becomes text.
func (s *shortener) attributes(attributes pcommon.Map) map[string]any {
	const shortBytes = 1024
	object := map[string]any{}
	for _, short := range []bool{true, false} {
		for key, value := range attributes.All() {
			text := value.AsString()
			switch size := len(key) + len(text) + len(`"":"",`); {
			case short != (size <= shortBytes):
			case size <= s.left:
				object[strings.Clone(key)], s.left = plain(value), s.left-size
			case len(key) < s.left:
				object[s.text(key)] = s.text(text)
			default:
				s.cut = true
			}
		}
	}
	return object
}

// shortLog returns a view within the bounds, and about how many bytes it has.
func shortLog(record *logview.Record) (logView, int) {
	body, rest := shortener{left: maxShownBytes}, shortener{left: maxShownBytes}
	short := &logview.Record{
		Time: record.Time, Level: record.Level, Body: body.text(record.Body),
		Service: rest.text(record.Service), Logger: rest.text(record.Logger), EventName: rest.text(record.EventName),
		IDs: logview.IDs{
			TraceID: strings.Clone(record.TraceID), SpanID: strings.Clone(record.SpanID),
			ConversationID: rest.text(record.ConversationID), SessionID: rest.text(record.SessionID),
			UserID: rest.text(record.UserID), UserMessageID: rest.text(record.UserMessageID),
		},
	}
	view := logView{Record: short, Attributes: rest.attributes(record.Attributes)}
	view.Truncated = body.cut || rest.cut
	return view, 2*maxShownBytes - body.left - rest.left
}
