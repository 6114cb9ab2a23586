package intake

import (
	"cmp"
	"strings"
	"time"

	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/otelcolgenai/otelcol-genai/internal/audit"
	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/lines"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const (
	// MaxCommentBytes bounds a stored comment. Masking has its own, lower limit.
	MaxCommentBytes = 16 << 10
	// MaxScoreLines bounds the lines of one target, all of which a fold reads. Later scores are not stored.
	MaxScoreLines = 10 * turn.MaxScores
	// ScoresPerWrite bounds the scores that a store takes in at a time.
	ScoresPerWrite = 2000
)

// ScoresOfLogs returns the scores among a request's log records.
func ScoresOfLogs(logs plog.Logs, now time.Time) (scores []turn.Score) {
	for _, resource := range logs.ResourceLogs().All() {
		sender := dialect.FixedTenant(resource.Resource())
		for _, scope := range resource.ScopeLogs().All() {
			for _, record := range scope.LogRecords().All() {
				if score, ok := dialect.ScoreOfRecord(record, now); ok {
					score.TenantID = cmp.Or(sender, score.TenantID)
					scores = append(scores, score)
				}
			}
		}
	}
	return scores
}

// Scores returns those that a trace's spans carry.
func (t *Trace) Scores() (scores []turn.Score) {
	for _, span := range t.Spans {
		for _, score := range span.Facts.Scores() {
			if span.Facts.TenantFixed {
				score.TenantID = span.Facts.Identity.TenantID
			}
			scores = append(scores, score)
		}
	}
	return scores
}

// SubjectsOf returns the distinct subjects of some scores.
func SubjectsOf(scores []turn.Score) (subjects []turn.Subject) {
	seen := map[turn.Subject]bool{}
	for i := range scores {
		if subject := scores[i].Subject(); !seen[subject] {
			seen[subject], subjects = true, append(subjects, subject)
		}
	}
	return subjects
}

// ScoreLine is a score, ready to be written.
type ScoreLine struct {
	Day     Day
	Subject turn.Subject
	Line    []byte
	Event   audit.Event
}

// NewScores returns the lines of the offered scores that change what is stored of their targets, and the number of
// those that their targets have no room for.
func NewScores(stored, offered []turn.Score, calendar Calendar) (fresh []ScoreLine, refused int) {
	var set turn.ScoreSet
	counts := map[turn.Target]int{}
	for _, score := range stored {
		set.Add(score)
		counts[score.Target]++
	}
	for _, score := range offered {
		if len(score.Comment) > MaxCommentBytes {
			score.Comment = strings.ToValidUTF8(score.Comment[:MaxCommentBytes], "") + "…"
		}
		// Nothing could replace a score from a clock that is far ahead.
		if score.Time.Unix() <= 0 || score.ID != "" && score.Time.After(calendar.Now.Add(store.MaxClockLead)) {
			score.Time, score.Undated = calendar.Now, true
		}
		if counts[score.Target] >= MaxScoreLines {
			refused++
		} else if set.Add(score) {
			counts[score.Target]++
			line := lines.AppendScore(nil, &score)
			fresh = append(fresh, ScoreLine{calendar.DayFor(score.Time.UnixNano()), score.Subject(), line, audit.ScoreEvent(&score, line)})
		}
	}
	return fresh, refused
}

// EventsOf returns the audit events of some scores.
func EventsOf(scores []ScoreLine) []audit.Event {
	events := make([]audit.Event, len(scores))
	for i := range scores {
		events[i] = scores[i].Event
	}
	return events
}

// Score drops a score of the erased, and redacts any other.
func (e *Editor) Score(line []byte) []byte {
	score, err := lines.ReadScore(line)
	if err != nil {
		return e.editGarbled(line)
	}
	if e.HasTurn(score.TraceID) || e.scoresGone[score.Subject()] {
		return nil
	}
	edited := score
	for _, text := range []*string{&edited.ID, &edited.Name, &edited.Label, &edited.Comment, &edited.Author, &edited.Source} {
		if redacted := e.redactor.Redact([]byte(*text)); redacted != nil {
			*text = string(redacted)
		}
	}
	if edited == score {
		return line
	}
	return lines.AppendScore(nil, &edited)
}

// ErasedSubjects returns the subjects whose scores an erasure takes, other than its turns.
func ErasedSubjects(erasure store.Erasure) map[turn.Subject]bool {
	subjects := map[turn.Subject]bool{}
	for _, id := range erasure.Responses {
		subjects[turn.Target{ResponseID: id}.Subject()] = true
	}
	for _, owner := range erasure.Owners {
		if owner.Gone() && owner.Kind == store.OwnerKindConversation {
			subjects[turn.Target{ConversationID: owner.ID}.Subject()] = true
		}
	}
	return subjects
}
