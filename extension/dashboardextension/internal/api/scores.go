package api

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/access"
	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const (
	maxPostedScores = 1000
	maxScoreText    = 256
)

// scoreRequest is a score as a caller posts it.
type scoreRequest struct {
	TraceID        string `json:"trace_id"`
	SpanID         string `json:"span_id"`
	ResponseID     string `json:"response_id"`
	ConversationID string `json:"conversation_id"`
	TenantID       string `json:"tenant_id"`
	ID             string `json:"id"`
	Name           string `json:"name"`
	Value          any    `json:"value"`
	Label          string `json:"label"`
	Error          string `json:"error_type"`
	Comment        string `json:"comment"`
	Source         string `json:"source"`
	Author         string `json:"author"`
	Time           string `json:"time"`
	Deleted        bool   `json:"deleted"`
}

func (r *scoreRequest) score(now time.Time) (turn.Score, error) {
	score := turn.Score{
		Target: turn.Target{ResponseID: r.ResponseID, ConversationID: r.ConversationID, TenantID: r.TenantID},
		ID:     r.ID, Name: r.Name, Label: r.Label, Error: r.Error, Comment: r.Comment, Source: r.Source, Author: r.Author,
		Time: now, Undated: r.Time == "", Deleted: r.Deleted,
	}
	switch value := r.Value.(type) {
	case nil:
	case bool:
		score.Value = new(map[bool]float64{true: 1}[value])
	case float64:
		score.Value = &value
	default:
		return score, badField("value", "must be a number, true or false; a word goes in label")
	}
	for field, text := range map[string]string{"name": r.Name, "label": r.Label, "source": r.Source, "error_type": r.Error} {
		if len(text) > maxScoreText {
			return score, badField(field, "must be at most %d bytes", maxScoreText)
		}
	}
	switch {
	case r.TraceID != "" && score.TraceID.UnmarshalText([]byte(r.TraceID)) != nil:
		return score, badField("trace_id", "must be 32 hex digits")
	case r.SpanID != "" && (r.TraceID == "" || score.SpanID.UnmarshalText([]byte(r.SpanID)) != nil):
		return score, badField("span_id", "must be 16 hex digits, and needs trace_id")
	case score.Subject() == turn.Subject{}:
		return score, badField("trace_id", "is required, or else conversation_id or response_id")
	case r.Time != "" && (score.Time.UnmarshalText([]byte(r.Time)) != nil || score.Time.Unix() <= 0 || score.Time.After(now.Add(store.MaxClockLead))):
		return score, badField("time", "must be RFC 3339, after 1970 and not in the future")
	case r.Deleted && r.ID == "":
		return score, badField("id", "is required to take a score back")
	case !r.Deleted && r.Name == "":
		return score, badField("name", "is required")
	case !score.IsWhole():
		return score, badField("value", "is required, or else label")
	case score.Value != nil && math.Abs(*score.Value) > dialect.MaxScoreValue:
		return score, badField("value", "must be between -1e15 and 1e15")
	case len(r.Comment) > intake.MaxCommentBytes:
		return score, badField("comment", "must be at most %d bytes", intake.MaxCommentBytes)
	}
	score.Target = score.Narrowed()
	return score, nil
}

type scoresReply struct {
	Accepted int `json:"accepted"`
}

// postScores takes all of a list or none. The scores go through the collector's pipeline, which masks them.
func (s *Server) postScores(ctx context.Context, body json.RawMessage) (scoresReply, error) {
	sender, err := s.sender("scores cannot be taken here")
	if err != nil {
		return scoresReply{}, err
	}
	items := []json.RawMessage{body}
	isList := bytes.HasPrefix(body, []byte("["))
	if isList && (json.Unmarshal(body, &items) != nil || len(items) > maxPostedScores) {
		return scoresReply{}, refuse(http.StatusBadRequest, "a list holds at most %d scores", maxPostedScores)
	}
	scores, now := make([]turn.Score, len(items)), time.Now()
	for i, item := range items {
		var request scoreRequest
		err := decodeBody(item, &request)
		if err == nil {
			scores[i], err = request.score(now)
		}
		if err == nil {
			err = s.vouchFor(ctx, &scores[i])
		}
		if err != nil {
			refused := *classify(err)
			if isList {
				refused.message = fmt.Sprintf("score %d: %s", i, refused.message)
			}
			return scoresReply{}, &refused
		}
	}
	if err := sender.Logs(ctx, dialect.ScoresAsLogs(scores)); err != nil {
		return scoresReply{}, refuse(http.StatusBadGateway, "the scores may not be stored, and can be sent again: the receiver of OTLP logs said: %v", err)
	}
	return scoresReply{len(scores)}, nil
}

// vouchFor names a caller who has signed in as a score's author, and keeps one with a narrow grant to the turns that they see.
func (s *Server) vouchFor(ctx context.Context, score *turn.Score) error {
	caller := access.CallerOf(ctx)
	if s.Access.Authenticated {
		score.Author = caller.Name
	}
	if !caller.IsNarrow() {
		return nil
	}
	where := map[store.Dimension]string{store.DimensionTraceID: score.TraceID.String()}
	if score.IsConversation() {
		where = map[store.Dimension]string{store.DimensionConversation: score.ConversationID}
	} else if score.ResponseID != "" {
		where = map[store.Dimension]string{store.DimensionResponseID: score.ResponseID}
	}
	if score.TenantID != "" {
		where[store.DimensionTenant] = score.TenantID
	}
	page, err := s.Store.Turns(ctx, store.TurnQuery{Filter: store.Filter{Where: where}, Limit: 1})
	if err != nil {
		return err
	}
	if len(page.Turns) == 0 {
		return fmt.Errorf("%w: your grant lets you score only the turns that you see", store.ErrNotFound)
	}
	seen := page.Turns[0]
	if score.IsConversation() {
		score.TenantID = seen.TenantID
		return nil
	}
	whole, err := s.Settings.Store.Turn(ctx, seen.TraceID)
	if err != nil {
		return err
	}
	if whole.Record.Shared && len(caller.Tenants) > 0 {
		return fmt.Errorf("%w: this trace is shared with other tenants", access.ErrDenied)
	}
	score.Target = turn.Target{TraceID: seen.TraceID}
	return nil
}

// withComments returns a view whose scores have their comments, which no record holds.
func (v turnView) withComments(scores []turn.Score) turnView {
	v.Scores, v.ConversationScores = []turn.Score{}, nil
	for _, score := range scores {
		ofConversation := score.IsConversation()
		if score.Target = (turn.Target{}); ofConversation {
			v.ConversationScores = append(v.ConversationScores, score)
		} else {
			v.Scores = append(v.Scores, score)
		}
	}
	v.Scores, v.ConversationScores = firstOf(v.Scores, turn.MaxScores), firstOf(v.ConversationScores, turn.MaxScores)
	return v
}

// addJudges prices the calls that were made to score the turn.
func (v *turnView) addJudges(prices *pricing.Table) {
	var total store.Spend
	for i := range v.Record.JudgeCalls {
		call := &v.Record.JudgeCalls[i]
		spend := store.SpendOf(prices, *call)
		total.Merge(&spend)
		v.JudgeCalls = append(v.JudgeCalls, viewCall(call, &spend))
	}
	if v.JudgeCalls != nil {
		v.JudgeCost = costOf(&total)
	}
}

type judgeSpend struct {
	Turns      int64 `json:"turns"`
	ModelCalls int64 `json:"model_calls"`
	turn.Usage
	spendView
}

// judgeSpend adds up the calls of judges, which no other total has.
func (s *Server) judgeSpend(ctx context.Context, p *params) (judgeSpend, error) {
	var (
		reply  judgeSpend
		total  store.Spend
		prices = s.prices()
		filter = p.filter(prices)
	)
	if p.err != nil {
		return reply, p.err
	}
	err := store.EachTurn(ctx, s.Store, store.WithJudges(filter), func(record *turn.Record) bool {
		spend := store.SpendOf(prices, record.JudgeCalls...)
		total.Merge(&spend)
		reply.Turns++
		for i := range record.JudgeCalls {
			reply.ModelCalls++
			reply.Usage = record.JudgeCalls[i].Add(reply.Usage)
		}
		return true
	})
	reply.spendView = viewSpend(&total, reply.ModelCalls)
	return reply, err
}

type caseView struct {
	turn.Case
	Turn turnView `json:"turn"`
}

type caseList struct {
	Cases []caseView `json:"cases"`
}

func (s *Server) listCases(ctx context.Context, p *params) (caseList, error) {
	detail, err := s.detailOf(ctx, p)
	if err != nil {
		return caseList{}, err
	}
	reply, prices := caseList{[]caseView{}}, s.prices()
	for i, record := range detail.CaseRecords() {
		reply.Cases = append(reply.Cases, caseView{detail.Record.Cases[i], viewTurn(prices, record).cut(maxCaseParts)})
	}
	return reply, nil
}

// maxCaseParts is for each list of one case among many.
const maxCaseParts = 100

type scoreGroup struct {
	Keys   []string `json:"keys,omitempty"`
	Turns  int64    `json:"turns"`
	Scored *int64   `json:"turns_with_a_value,omitempty"`
	Mean   *float64 `json:"mean,omitempty"`
}

type scoreSummary struct {
	Total      scoreGroup   `json:"total"`
	Groups     []scoreGroup `json:"groups,omitempty"`
	GroupCount int          `json:"group_count,omitempty"`
}

func (s *Server) mcpScores(ctx context.Context, p *params) (scoreSummary, error) {
	if p.text("score") == "" {
		p.values.Set("group_by", string(store.DimensionScoreName))
	}
	result, err := s.query(ctx, p)
	reply := scoreSummary{Total: scoreGroup{nil, result.Total.Turns, result.Total.Scored, result.Total.ScoreMean}, GroupCount: result.GroupCount}
	for _, group := range result.Groups {
		reply.Groups = append(reply.Groups, scoreGroup{group.Keys, group.Turns, group.Scored, group.ScoreMean})
	}
	return reply, err
}
