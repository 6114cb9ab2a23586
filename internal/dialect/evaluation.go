package dialect

import (
	"cmp"
	"strconv"
	"strings"
	"time"

	"github.com/tidwall/gjson"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// maxSpanScores bounds the scores that one span carries.
const maxSpanScores = 256

// evaluation reads the spans of evaluation tools: which judge, which play a test case, and the scores among their
// attributes. Scores in events and log records are in score_events.go.
var evaluation = dialect{
	hints: append([]string{
		keyScoreName, "test.case.name", "gen_ai.evaluation.case.name", "promptfoo.eval.id", "promptfoo.span.role",
		"logfire.feedback.name", "braintrust.scores", "braintrust.span_attributes", "openinference.span.kind",
		"langfuse.observation.type", "langfuse.experiment.item.id", "evaluator_name", "n_cases",
	}, firstAnnotationKeys()...),
	content: contentKeys{
		slotOther: `logfire.feedback.comment {trace.,session.,}{evaluations.N.evaluation,annotations.N.annotation}.{explanation,metadata}
			gen_ai.evaluation.{case.input,data.input,data.expected_output,data.actual_output} langfuse.experiment.item.expected_output`,
	},
	structure: structureKeys{
		RoleStructural: `test.{case,suite}.name gen_ai.evaluation.case.name promptfoo.span.role evaluator_name langfuse.experiment.name
			genai_score.source`,
		RoleOpaque:   "test.case.id promptfoo.{eval,test_case}.id langfuse.experiment.{id,item.id}",
		RoleCount:    "n_cases genai_score.deleted",
		RoleIdentity: "genai_score.{id,author} openlit.score.idempotency_key",
	},
	read: func(r *reading) {
		r.readPydanticEvals()
		r.readPromptfoo()
		r.readStrandsEvals()
		r.readAnnotations()
		r.readLogfireFeedback()
		r.readBraintrust()
		e := &r.evaluation
		e.Judges = e.Judges || r.attribute("langfuse.observation.type") == "evaluator"
		e.Experiment = cmp.Or(e.Experiment, r.attribute("langfuse.experiment.name"))
		e.Case = cmp.Or(e.Case, r.attribute("test.case.name"), r.attribute("langfuse.experiment.item.id"))
		if score := scoreOfAttributes(r.span.Attributes()); score.Name != "" {
			if score.Error == "" && r.span.Status().Code() == ptrace.StatusCodeError {
				score.Error = "error"
			}
			r.addScore(score)
		}
	},
}

// addScore adds a score of the span itself, or of its parent where the span only judges.
func (r *reading) addScore(score turn.Score) {
	score.TraceID, score.SpanID = IDs(r.span)
	if r.evaluation.Judges {
		score.SpanID = turn.SpanID(r.span.ParentSpanID())
	}
	r.addAimedScore(score)
}

func (r *reading) addAimedScore(score turn.Score) {
	if score.Time.IsZero() {
		score.Time = time.Unix(0, max(nanos(r.span.EndTimestamp()), nanos(r.span.StartTimestamp())))
	}
	if score = tidyScore(score); score.IsWhole() && len(r.evaluation.Scores) < maxSpanScores {
		r.evaluation.Scores = append(r.evaluation.Scores, score)
	}
}

// evaluationFacts returns nil for a span that has no part in any evaluation.
func (r *reading) evaluationFacts() *turn.EvaluationFacts {
	r.readScoreEvents()
	e := r.evaluation
	if r.skipped || !e.Judges && e.Experiment == "" && e.Case == "" && e.Scores == nil {
		return nil
	}
	return &turn.EvaluationFacts{Judges: e.Judges, Experiment: bounded(e.Experiment), Case: bounded(e.Case), Scores: e.Scores}
}

// scoreOfResult makes a score of a boolean, a number or a text.
func scoreOfResult(name string, result gjson.Result) turn.Score {
	score := turn.Score{Name: strings.Clone(name)}
	switch result.Type {
	case gjson.True:
		score.Value, score.Label = new(1.0), "pass"
	case gjson.False:
		score.Value, score.Label = new(0.0), "fail"
	case gjson.Number:
		score.Value = new(result.Num)
	case gjson.String:
		score.Label = strings.Clone(result.Str)
	}
	return score
}

func (r *reading) result(key string) gjson.Result {
	value, ok := r.span.Attributes().Get(key)
	switch {
	case !ok:
		return gjson.Result{}
	case value.Type() == pcommon.ValueTypeStr:
		return gjson.Result{Type: gjson.String, Str: value.Str()}
	}
	return gjson.Parse(textOf(value))
}

// readPydanticEvals reads an offline run, which is one trace with a span for each case.
func (r *reading) readPydanticEvals() {
	if !r.inScope("pydantic-evals") {
		return
	}
	r.evaluation.Judges = r.attribute("evaluator_name") != ""
	if r.text(fieldOperation) == "experiment" {
		r.evaluation.Experiment = r.attribute("name")
	}
	if r.attribute("test.case.name") == "" {
		return
	}
	for _, key := range []string{"assertions", "scores", "labels"} {
		for name, result := range gjson.Parse(r.attribute(key)).ForEach {
			score := scoreOfResult(name.Str, result.Get("value"))
			score.Comment = strings.Clone(result.Get("reason").Str)
			r.addScore(score)
		}
	}
}

// readPromptfoo reads a run in which each test is a trace.
func (r *reading) readPromptfoo() {
	if r.attribute("promptfoo.span.role") == "grader" {
		r.evaluation.Judges = true
		return
	}
	success := r.result("promptfoo.test.success")
	if !success.Exists() {
		return
	}
	r.evaluation.Experiment = r.attribute("promptfoo.eval.id")
	r.evaluation.Case = cmp.Or(r.attribute("test.case.name"), r.attribute("promptfoo.test_case.id"), r.attribute("test.case.id"))
	r.playsCase = true
	r.addScore(scoreOfResult("success", success))
	r.addScore(scoreOfResult("score", r.result("promptfoo.test.score")))
}

func (r *reading) readStrandsEvals() {
	name := r.attribute("gen_ai.evaluation.case.name")
	switch {
	case name == "":
	case strings.HasPrefix(r.name(), "evaluator "):
		r.evaluation.Judges = true
	default:
		r.evaluation.Case, r.playsCase = name, true
	}
}

// annotationScopes and annotationLists make the keys of OpenInference's scores, as in trace.evaluations.0.evaluation.name.
var (
	annotationScopes = []string{"", "trace.", "session."}
	annotationLists  = []string{"evaluation", "annotation"}
)

func annotationPrefix(scope, list string, i int) string {
	return scope + list + "s." + strconv.Itoa(i) + "." + list + "."
}

func firstAnnotationKeys() (keys []string) {
	for _, scope := range annotationScopes {
		for _, list := range annotationLists {
			keys = append(keys, annotationPrefix(scope, list, 0)+"name")
		}
	}
	return keys
}

var annotationKeys = firstAnnotationKeys()

// readAnnotations reads OpenInference. A late score comes on a span of its own, whose one link names the target.
func (r *reading) readAnnotations() {
	kind := strings.ToUpper(r.attribute("openinference.span.kind"))
	r.evaluation.Judges = r.evaluation.Judges || kind == "EVALUATOR"
	for i, first := range annotationKeys {
		if _, ok := r.span.Attributes().Get(first); !ok {
			continue
		}
		scope, list := annotationScopes[i/len(annotationLists)], annotationLists[i%len(annotationLists)]
		for n := 0; n < maxSpanScores && r.attribute(annotationPrefix(scope, list, n)+"name") != ""; n++ {
			score := r.annotation(annotationPrefix(scope, list, n))
			score.TraceID, score.SpanID = IDs(r.span)
			if links := r.span.Links(); links.Len() == 1 && (kind == "" || kind == "EVALUATOR" || kind == "CHAIN") {
				score.TraceID, score.SpanID = turn.TraceID(links.At(0).TraceID()), turn.SpanID(links.At(0).SpanID())
				r.evaluation.Judges = true
			}
			if scope != "" {
				score.SpanID = turn.SpanID{}
			}
			if owner := r.identity(r.source.identity); scope == "session." && conversationOf(owner) != "" {
				score.Target = turn.Target{ConversationID: conversationOf(owner), TenantID: owner.TenantID}
			}
			r.addAimedScore(score)
		}
	}
}

func (r *reading) annotation(prefix string) turn.Score {
	score := turn.Score{
		Name: r.attribute(prefix + "name"), Label: r.attribute(prefix + "label"), Comment: r.attribute(prefix + "explanation"),
		Source: map[string]string{"HUMAN": turn.SourceHuman, "LLM": turn.SourceModel, "CODE": turn.SourceCode}[r.attribute(prefix+"annotator_kind")],
		Value:  scoreValue(r.span.Attributes(), prefix+"score"),
	}
	// An identifier tells apart the results of one name.
	if identifier := r.attribute(prefix + "identifier"); identifier != "" {
		score.ID = score.Name + " " + identifier
	}
	return score
}

// readLogfireFeedback reads a late child of the span that it scores.
func (r *reading) readLogfireFeedback() {
	if name := r.attribute("logfire.feedback.name"); name != "" {
		r.evaluation.Judges = true
		score := scoreOfResult(name, r.result(name))
		score.Comment = r.attribute("logfire.feedback.comment")
		r.addScore(score)
	}
}

func (r *reading) readBraintrust() {
	if gjson.Get(r.attribute("braintrust.span_attributes"), "type").Str == "score" {
		r.evaluation.Judges = true
	}
	scores := gjson.Parse(r.attribute("braintrust.scores"))
	if !scores.IsObject() {
		return
	}
	for name, value := range scores.ForEach {
		r.addScore(scoreOfResult(name.Str, value))
	}
	if experiment, ok := strings.CutPrefix(r.attribute("braintrust.parent"), "experiment_id:"); ok {
		r.evaluation.Experiment, r.playsCase = experiment, true
	}
}
