package langfuseapi

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"math"
	"net/http"
	"strings"
	"time"

	"github.com/tidwall/gjson"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// maxScores bounds those of a request. The SDKs send at most 100.
const maxScores = 10_000

var errTooMany = fmt.Errorf("a request holds at most %d scores", maxScores)

// readScores reads a list, as Python sends it, or one score.
func readScores(body []byte) (batch, error) {
	request := gjson.ParseBytes(body)
	if !gjson.ValidBytes(body) || !request.IsArray() && !request.IsObject() {
		return batch{}, errors.New("the body must be a score or a list of scores, in JSON")
	}
	if request.IsObject() {
		score, err := readScore(request, "")
		score.ID = cmp.Or(score.ID, rand.Text())
		return batch{[]turn.Score{score}, http.StatusOK, map[string]string{"id": score.ID}}, err
	}
	if request.Get("#").Int() > maxScores {
		return batch{}, errTooMany
	}
	b := batch{status: http.StatusAccepted, reply: message{"Accepted"}}
	var refused []message
	for i, item := range request.Array() {
		if score, err := readScore(item, ""); err != nil {
			refused = append(refused, message{fmt.Sprintf("score %d: %v", i, err)})
		} else {
			b.scores = append(b.scores, score)
		}
	}
	if refused != nil {
		b.status, b.reply = http.StatusMultiStatus, map[string]any{"accepted": len(b.scores), "rejected": len(refused), "errors": refused}
	}
	return b, nil
}

type eventResult struct {
	ID      string `json:"id"`
	Status  int    `json:"status"`
	Message string `json:"message,omitempty"`
}

// readIngestion reads the events that JavaScript and older versions for Python send.
func readIngestion(body []byte) (batch, error) {
	events := gjson.GetBytes(body, "batch")
	if !gjson.ValidBytes(body) || !events.IsArray() {
		return batch{}, errors.New("the body must be JSON with a list named batch")
	}
	if events.Get("#").Int() > maxScores {
		return batch{}, errTooMany
	}
	var scores []turn.Score
	successes, failures := []eventResult{}, []eventResult{}
	for _, event := range events.Array() {
		score, err := readScore(event.Get("body"), event.Get("timestamp").Str)
		if event.Get("type").Str != "score-create" {
			err = errors.New("only score-create is taken here: traces come over OTLP, from version 3 of the SDK for Python and 4 for JavaScript")
		}
		id := event.Get("id").Str
		if err != nil {
			failures = append(failures, eventResult{id, http.StatusBadRequest, err.Error()})
			continue
		}
		score.ID = cmp.Or(score.ID, id)
		scores, successes = append(scores, score), append(successes, eventResult{ID: id, Status: http.StatusCreated})
	}
	return batch{scores, http.StatusMultiStatus, map[string]any{"successes": successes, "errors": failures}}, nil
}

// readScore takes the time of the score's event, for one that has none of its own.
func readScore(item gjson.Result, sent string) (turn.Score, error) {
	score := turn.Score{ID: item.Get("id").Str, Name: item.Get("name").Str, Comment: item.Get("comment").Str}
	if score.Name == "" {
		return score, errors.New("name is required")
	}
	if item.Get("source").Str == "ANNOTATION" {
		score.Source = turn.SourceHuman
	}
	score.Time, _ = time.Parse(time.RFC3339Nano, cmp.Or(item.Get("timestamp").Str, sent)) // else it is of when it came
	switch value, dataType := item.Get("value"), item.Get("dataType").Str; {
	case value.IsBool(), value.Type == gjson.Number && math.Abs(value.Num) <= dialect.MaxScoreValue:
		score.Value = new(value.Float())
	case value.Str == "":
		return score, errors.New("value must be a text, or a number between -1e15 and 1e15")
	case dataType == "TEXT" || dataType == "CORRECTION":
		// Free text is content, which a label is not.
		score.Label, score.Comment = strings.ToLower(dataType), strings.TrimSpace(value.Str+"\n\n"+score.Comment)
	default:
		score.Label = value.Str
	}
	return score, readTarget(item, &score)
}

func readTarget(item gjson.Result, score *turn.Score) error {
	trace, span := item.Get("traceId").Str, item.Get("observationId").Str
	if trace == "" {
		if score.ConversationID = item.Get("sessionId").Str; score.ConversationID == "" {
			return errors.New("traceId or sessionId is required: a score of a whole dataset run is not kept")
		}
		return nil
	}
	var err error
	if score.TraceID, err = turn.ParseTraceID(strings.ReplaceAll(trace, "-", "")); err != nil || !score.IsWhole() {
		return errors.New("traceId must be 32 hex digits")
	}
	if span != "" && score.SpanID.UnmarshalText([]byte(span)) != nil {
		return errors.New("observationId must be 16 hex digits")
	}
	return nil
}
