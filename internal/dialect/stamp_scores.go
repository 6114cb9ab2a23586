package dialect

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// scoreGroup starts the facts of the scores that a span carries, as in score.0.name. Several tools keep them in
// JSON, which masking may cut or drop.
const scoreGroup = "score."

func scoreTexts(s *turn.Score) []scoreText {
	return []scoreText{
		{"name", &s.Name}, {"id", &s.ID}, {"label", &s.Label}, {"error_type", &s.Error}, {"comment", &s.Comment},
		{"source", &s.Source}, {"author", &s.Author}, {"conversation_id", &s.ConversationID}, {"tenant_id", &s.TenantID},
	}
}

type scoreText struct {
	name string
	text *string
}

func (s Writer) evaluation(e *turn.EvaluationFacts) {
	s.Flag(FactPrefix+"judges", e.Judges)
	s.Text(FactPrefix+"experiment", e.Experiment)
	s.Text(FactPrefix+"case", e.Case)
	for i, score := range e.Scores {
		prefix := FactPrefix + scoreGroup + strconv.Itoa(i) + "."
		for _, member := range scoreTexts(&score) {
			s.Text(prefix+member.name, *member.text)
		}
		if score.Value != nil {
			s.PutDouble(prefix+"value", *score.Value)
		}
		if score.TraceID != (turn.TraceID{}) {
			s.Text(prefix+"trace_id", score.TraceID.String())
		}
		if !score.SpanID.IsZero() {
			s.Text(prefix+"span_id", score.SpanID.String())
		}
		s.PutInt(prefix+"time", score.Time.UnixNano())
		s.Flag(prefix+"deleted", score.Deleted)
	}
}

// unstampScore reads one member of a score, whose name is like 0.label.
func unstampScore(facts *turn.Span, name string, v pcommon.Value) {
	number, name, _ := strings.Cut(name, ".")
	i, err := strconv.Atoi(number)
	if err != nil || i < 0 || i >= maxSpanScores {
		return
	}
	e := made(&facts.Evaluation)
	for len(e.Scores) <= i {
		e.Scores = append(e.Scores, turn.Score{Time: time.Unix(0, facts.End)})
	}
	score := &e.Scores[i]
	switch name {
	case "value":
		if n, ok := numberOf(v); ok {
			score.Value = &n
		}
	case "trace_id":
		score.TraceID, _ = turn.ParseTraceID(v.Str()) // a score with no target is left out
	case "span_id":
		_ = score.SpanID.UnmarshalText([]byte(v.Str())) // the score is then of the whole turn
	case "time":
		score.Time = time.Unix(0, v.Int())
	case "deleted":
		score.Deleted = v.Bool()
	}
	for _, member := range scoreTexts(score) {
		if member.name == name {
			*member.text = v.Str()
		}
	}
}

// checkScores leaves only whole scores among those that were unstamped.
func checkScores(e *turn.EvaluationFacts) {
	for i := range e.Scores {
		e.Scores[i] = tidyScore(e.Scores[i])
	}
	e.Scores = slices.DeleteFunc(e.Scores, func(score turn.Score) bool { return !score.IsWhole() })
}

func roleOfScoreFact(name string) Role {
	switch _, member, _ := strings.Cut(name, "."); member {
	case "comment":
		return RoleContent
	case "id", "author", "conversation_id", "tenant_id":
		return RoleIdentity
	case "trace_id", "span_id":
		return RoleOpaque
	}
	return RoleStructural
}
