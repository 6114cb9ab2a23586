package dialect

import (
	"cmp"
	"math"
	"strings"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// The conventions' event for a score, and our own keys for what it lacks.
const (
	eventScore      = "gen_ai.evaluation.result"
	keyScoreName    = "gen_ai.evaluation.name"
	keyScoreValue   = "gen_ai.evaluation.score.value"
	keyScoreLabel   = "gen_ai.evaluation.score.label"
	keyScoreComment = "gen_ai.evaluation.explanation"
	keyScoreID      = "genai_score.id"
	keyScoreSource  = "genai_score.source"
	keyScoreAuthor  = "genai_score.author"
	keyScoreDeleted = "genai_score.deleted"
)

// ScoreScope is that of the log records which only carry a score to the store. They are not kept as logs.
const ScoreScope = "otelcol-genai/scores"

// MaxScoreValue bounds the size of a score's value, so that any sum of them is a number.
const MaxScoreValue = 1e15

func textAt(attributes pcommon.Map, key string) string {
	if value, ok := attributes.Get(key); ok {
		return textOf(value)
	}
	return ""
}

func scoreValue(attributes pcommon.Map, key string) *float64 {
	value, ok := attributes.Get(key)
	if !ok {
		return nil
	}
	if value.Type() == pcommon.ValueTypeBool {
		return new(map[bool]float64{true: 1}[value.Bool()])
	}
	if n, ok := numberOf(value); ok {
		return &n
	}
	return nil
}

// scoreOfAttributes reads the conventions' keys, whatever carries them.
func scoreOfAttributes(attributes pcommon.Map) turn.Score {
	text := func(key string) string { return textAt(attributes, key) }
	score := turn.Score{Name: text(keyScoreName), Deleted: isTrue(text(keyScoreDeleted))}
	if score.Name == "" && !score.Deleted {
		return score
	}
	score.Value, score.Label, score.Error = scoreValue(attributes, keyScoreValue), text(keyScoreLabel), text("error.type")
	score.Comment, score.Source, score.Author = text(keyScoreComment), text(keyScoreSource), text(keyScoreAuthor)
	score.ID = cmp.Or(text(keyScoreID), text("openlit.score.idempotency_key"))
	return score
}

// tidyScore bounds all of a score but its comment, which masking has yet to see whole.
func tidyScore(score turn.Score) turn.Score {
	score.Target, score.Time = score.Narrowed(), score.Time.UTC()
	for _, text := range []*string{&score.Name, &score.Label, &score.Error, &score.Source, &score.ResponseID} {
		*text = bounded(*text)
	}
	for _, id := range []*string{&score.ID, &score.Author, &score.ConversationID, &score.TenantID} {
		if len(*id) > maxFactBytes {
			*id = digest(*id)
		}
		*id = bounded(*id)
	}
	score.Comment = strings.ToValidUTF8(score.Comment, "\uFFFD")
	if score.Value != nil && !(math.Abs(*score.Value) <= MaxScoreValue) {
		score.Value, score.Error = nil, "value_out_of_range"
	}
	if score.Value != nil || score.Label != "" {
		score.Error = ""
	}
	return score
}

func conversationOf(owner turn.Identity) string { return cmp.Or(owner.ConversationID, owner.SessionID) }

func (r *reading) readScoreEvents() {
	for _, event := range r.span.Events().All() {
		if event.Name() != eventScore {
			continue
		}
		score := scoreOfAttributes(event.Attributes())
		if at := nanos(event.Timestamp()); at != 0 {
			score.Time = time.Unix(0, at)
		}
		score.TraceID, score.SpanID = IDs(r.span)
		r.addAimedScore(score)
	}
}

// ScoreOfRecord returns the score that a log record carries. One with no time at all is of now.
func ScoreOfRecord(record plog.LogRecord, now time.Time) (turn.Score, bool) {
	attributes := record.Attributes()
	name := cmp.Or(record.EventName(), textAt(attributes, "event.name"), textAt(attributes, "otel.event.name"))
	if name != eventScore && name != "" {
		return turn.Score{}, false
	}
	score := scoreOfAttributes(attributes)
	if score.Name == "" && !score.Deleted {
		return score, false
	}
	var keys reading
	keys.scan(attributes)
	owner := keys.identity(turn.Identity{})
	score.Target = turn.Target{
		TraceID: turn.TraceID(record.TraceID()), ResponseID: keys.text(fieldResponseID),
		ConversationID: conversationOf(owner), TenantID: owner.TenantID,
	}
	score.SpanID, score.Time, score.Undated = turn.SpanID(record.SpanID()), now, record.Timestamp() == 0
	if at := cmp.Or(nanos(record.Timestamp()), nanos(record.ObservedTimestamp())); at != 0 {
		score.Time = time.Unix(0, at)
	}
	score = tidyScore(score)
	return score, score.IsWhole()
}

// ScoresAsLogs returns log records that carry scores through a pipeline, and so through masking.
func ScoresAsLogs(scores []turn.Score) plog.Logs {
	logs := plog.NewLogs()
	scope := logs.ResourceLogs().AppendEmpty().ScopeLogs().AppendEmpty()
	scope.Scope().SetName(ScoreScope)
	for _, score := range scores {
		record := scope.LogRecords().AppendEmpty()
		record.SetEventName(eventScore)
		record.SetTraceID(pcommon.TraceID(score.TraceID))
		record.SetSpanID(pcommon.SpanID(score.SpanID))
		switch {
		case score.Time.Unix() <= 0:
		case score.Undated:
			record.SetObservedTimestamp(pcommon.NewTimestampFromTime(score.Time))
		default:
			record.SetTimestamp(pcommon.NewTimestampFromTime(score.Time))
		}
		w := Writer{record.Attributes()}
		w.Text(keyScoreName, score.Name)
		if score.Value != nil {
			w.PutDouble(keyScoreValue, *score.Value)
		}
		w.Text(keyScoreLabel, score.Label)
		w.Text(keyScoreComment, score.Comment)
		w.Text("error.type", score.Error)
		w.Text("gen_ai.response.id", score.ResponseID)
		w.Text("gen_ai.conversation.id", score.ConversationID)
		w.Text("tenant.id", score.TenantID)
		w.Text(keyScoreID, score.ID)
		w.Text(keyScoreSource, score.Source)
		w.Text(keyScoreAuthor, score.Author)
		w.Flag(keyScoreDeleted, score.Deleted)
	}
	return logs
}
