package dialect

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

func sayScores(scores []turn.Score) string {
	var all []string
	for _, s := range scores {
		value := ""
		if s.Value != nil {
			value = fmt.Sprint(*s.Value)
		}
		words := fmt.Sprintf("%s %s %s %s %s %s of %d/%d %s%s", s.Name, value, s.Label, s.Error, s.Source, s.Comment, s.TraceID[0], s.SpanID[0], s.ResponseID, s.ConversationID)
		all = append(all, strings.Join(strings.Fields(words), " "))
	}
	return strings.Join(all, "; ")
}

// Each span is number 3 of trace 1, beneath span 2. A link leads to span 8 of trace 7.
func TestScoresOnSpans(t *testing.T) {
	type values = map[string]any
	for name, c := range map[string]struct {
		span              string
		attributes, event values
		linked, judges    bool
		want              string
	}{
		"an event": {
			event: values{keyScoreName: "safe", keyScoreValue: 1.0, keyScoreLabel: "true", keyScoreComment: "fine"}, want: "safe 1 true fine of 1/3",
		},
		"a failed evaluator": {event: values{keyScoreName: "safe", "error.type": "Timeout"}, want: "safe Timeout of 1/3"},
		"no number":          {event: values{keyScoreName: "safe", keyScoreValue: math.NaN()}},
		"a huge number":      {event: values{keyScoreName: "safe", keyScoreValue: 1e300}, want: "safe value_out_of_range of 1/3"},
		"a call's own":       {attributes: values{keyScoreName: "safe", keyScoreValue: 0, "gen_ai.operation.name": "chat"}, want: "safe 0 of 1/3"},
		"Strands": {
			span: "evaluator Output", judges: true, want: "Output 0.5 NO of 1/2",
			attributes: values{keyScoreName: "Output", keyScoreValue: "0.5", keyScoreLabel: "NO", "gen_ai.evaluation.case.name": "c"},
		},
		"Logfire": {
			judges: true, want: "helpful 0 fail too long of 1/2",
			attributes: values{"logfire.span_type": "annotation", "logfire.feedback.name": "helpful", "helpful": false, "logfire.feedback.comment": "too long"},
		},
		"Braintrust": {
			judges: true, want: "right 0.25 of 1/2",
			attributes: values{"braintrust.scores": `{"right":0.25,"skipped":null}`, "braintrust.span_attributes": `{"type":"score"}`},
		},
		"OpenInference, inline": {
			want: "a 1 of 1/3; b bad model of 1/3; whole 2 of 1/0; csat 4 human of 0/0 talk",
			attributes: values{
				"openinference.span.kind": "LLM", "session.id": "talk", "evaluations.0.evaluation.name": "a", "evaluations.0.evaluation.score": 1,
				"evaluations.1.evaluation.name": "b", "evaluations.1.evaluation.label": "bad", "evaluations.1.evaluation.annotator_kind": "LLM",
				"trace.evaluations.0.evaluation.name": "whole", "trace.evaluations.0.evaluation.score": 2, "session.annotations.0.annotation.name": "csat",
				"session.annotations.0.annotation.score": 4, "session.annotations.0.annotation.annotator_kind": "HUMAN",
			},
		},
		"OpenInference, late": {
			linked: true, judges: true, want: "a 1 of 7/8",
			attributes: values{"openinference.span.kind": "EVALUATOR", "annotations.0.annotation.name": "a", "annotations.0.annotation.score": 1},
		},
		"OpenInference, no score": {judges: true, attributes: values{"openinference.span.kind": "EVALUATOR"}},
	} {
		t.Run(name, func(t *testing.T) {
			span := ptrace.NewSpan()
			span.SetName(c.span)
			span.SetTraceID(pcommon.TraceID{1})
			span.SetParentSpanID(pcommon.SpanID{2})
			span.SetSpanID(pcommon.SpanID{3})
			require.NoError(t, span.Attributes().FromRaw(c.attributes))
			if c.event != nil {
				event := span.Events().AppendEmpty()
				event.SetName(eventScore)
				require.NoError(t, event.Attributes().FromRaw(c.event))
			}
			if c.linked {
				link := span.Links().AppendEmpty()
				link.SetTraceID(pcommon.TraceID{7})
				link.SetSpanID(pcommon.SpanID{8})
			}
			source := NewSource(pcommon.NewResource(), pcommon.NewInstrumentationScope())
			facts, _ := source.Read(span, nil)
			require.Equal(t, c.want, sayScores(facts.Scores()))
			require.Equal(t, c.judges, facts.Evaluation != nil && facts.Evaluation.Judges)

			span.Attributes().Clear()
			Stamp(&facts, span.Attributes())
			stamped, _ := source.Facts(span)
			require.Equal(t, facts.Evaluation, stamped.Evaluation, "the stamp outlasts what it was read from")
		})
	}
}

func TestALogRecordNamesItsTarget(t *testing.T) {
	for want, attributes := range map[string]map[string]any{
		"safe 1 of 0/0 resp_1": {"gen_ai.response.id": "resp_1", "gen_ai.conversation.id": "talk"},
		"safe 1 of 0/0 talk":   {"session.id": "talk", "event.name": eventScore},
		"":                     {"session.id": "talk", "event.name": "something.else"},
	} {
		record := plog.NewLogRecord()
		attributes[keyScoreName], attributes[keyScoreValue] = "safe", 1
		require.NoError(t, record.Attributes().FromRaw(attributes))
		var scores []turn.Score
		if score, ok := ScoreOfRecord(record, time.Now()); ok {
			scores = append(scores, score)
		}
		require.Equal(t, want, sayScores(scores))
	}
}
