package lines

import (
	"encoding/json"

	"github.com/tidwall/gjson"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// AppendScore appends a score's line.
func AppendScore(b []byte, s *turn.Score) []byte {
	return append(appendScoreMembers(append(b, opening+","...), s), '\n')
}

// appendScoreMembers ends the object too.
func appendScoreMembers(b []byte, s *turn.Score) []byte {
	b = AppendString(append(b, `"name":`...), s.Name)
	if s.TraceID != (turn.TraceID{}) {
		b = idMember(b, `,"trace_id":`, s.TraceID[:])
	}
	b = TextMember(b, `,"response_id":`, s.ResponseID)
	b = TextMember(b, `,"conversation_id":`, s.ConversationID)
	b = TextMember(b, `,"tenant_id":`, s.TenantID)
	b = TextMember(b, `,"id":`, s.ID)
	if s.Value != nil {
		b = AppendReal(append(b, `,"value":`...), *s.Value)
	}
	b = TextMember(b, `,"label":`, s.Label)
	b = TextMember(b, `,"error_type":`, s.Error)
	b = TextMember(b, `,"comment":`, s.Comment)
	b = TextMember(b, `,"source":`, s.Source)
	b = TextMember(b, `,"author":`, s.Author)
	if !s.SpanID.IsZero() {
		b = idMember(b, spanIDMember, s.SpanID[:])
	}
	b = AppendTime(append(b, `,"time":`...), s.Time)
	if s.Deleted {
		b = append(b, `,"deleted":true`...)
	}
	return append(b, '}')
}

// ReadScore returns the score of a line.
func ReadScore(line []byte) (turn.Score, error) {
	var score turn.Score
	if err := checkVersion(gjson.GetBytes(line, "v").Int()); err != nil {
		return score, err
	}
	if json.Unmarshal(line, &score) != nil || !score.IsWhole() {
		return score, ErrGarbled
	}
	return score, nil
}

func evaluationMembers(b []byte, r *turn.Record) []byte {
	appendScore := func(b []byte, s *turn.Score) []byte { return appendScoreMembers(append(b, '{'), s) }
	b = ListMember(b, `,"scores":`, r.Scores, appendScore)
	b = ListMember(b, `,"conversation_scores":`, r.ConversationScores, appendScore)
	if r.ScoresCut {
		b = append(b, `,"scores_cut":true`...)
	}
	b = ListMember(b, `,"judge_calls":`, r.JudgeCalls, appendCall)
	b = TextMember(b, `,"experiment":`, r.Experiment)
	return ListMember(b, `,"cases":`, r.Cases, func(b []byte, c *turn.Case) []byte {
		b = idMember(b, `{"span_id":`, c.SpanID[:])
		return append(AppendString(append(b, `,"name":`...), c.Name), '}')
	})
}
