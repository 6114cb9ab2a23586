package cli

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/spf13/cobra"
)

// deepestIndent keeps a deep tree's names in sight.
const deepestIndent = 12

var traceID = regexp.MustCompile(`[0-9a-f]{32}`)

var failureNotes = map[string]string{"inside": " (something failed inside, and the turn went on)", "no_answer": " (no answer)"}

type turnDetail struct {
	turn
	tokens
	Name           string   `json:"name"`
	ConversationID string   `json:"conversation_id"`
	UserID         string   `json:"user_id"`
	TenantID       string   `json:"tenant_id"`
	ModelCalls     int64    `json:"model_calls"`
	Retries        int64    `json:"retries"`
	Doubts         []string `json:"doubts"`
	Calls          []struct {
		tokens
		SpanID string `json:"span_id"`
		priced
	} `json:"calls"`
	Tools []struct {
		SpanID    string `json:"span_id"`
		Name      string `json:"name"`
		Server    string `json:"mcp_server"`
		Transport string `json:"mcp_transport"`
	} `json:"tools"`
	Spans []spanDetail `json:"spans"`
}

type spanDetail struct {
	ID            string  `json:"span_id"`
	Parent        string  `json:"parent_span_id"`
	Name          string  `json:"name"`
	Kind          string  `json:"kind"`
	OffsetMs      float64 `json:"offset_ms"`
	DurationMs    float64 `json:"duration_ms"`
	Status        string  `json:"status"`
	StatusMessage string  `json:"status_message"`
	ErrorType     string  `json:"error_type"`
	Repeats       string  `json:"repeats"`
}

type thread struct {
	Turns []struct {
		Messages []struct {
			Role      string `json:"role"`
			Text      string `json:"text"`
			Omitted   bool   `json:"omitted"`
			ToolCalls []struct {
				Name      string `json:"name"`
				Arguments string `json:"arguments"`
			} `json:"tool_calls"`
		} `json:"messages"`
	} `json:"turns"`
}

func (a *app) showCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "show TRACE_ID",
		Short: "Show one turn: its totals, spans and messages",
		Long:  "Show one turn: its totals, spans and messages. A link to the turn or a traceparent will do for TRACE_ID.",
		Args:  cobra.ExactArgs(1),
	}
	var zone zoneFlag
	zone.addTo(command)
	return a.withDashboard(command, func(ctx context.Context, d *dashboard, args []string) error {
		id := traceID.FindString(strings.ToLower(args[0]))
		if id == "" {
			return usageError("TRACE_ID must have 32 hex digits, as genaictl turns lists it")
		}
		var detail turnDetail
		var reply json.RawMessage
		if err := d.get(ctx, "turns/"+id, nil, &detail, &reply); err != nil {
			return err
		}
		if a.json {
			return a.printJSON(reply)
		}
		fmt.Fprintln(a.stdout, detail.summary(zone.Location))
		if err := printTable(a.stdout, spanColumns, detail.spanRows()); err != nil {
			return err
		}
		var messages thread
		if err := d.get(ctx, "turns/"+id+"/thread", nil, &messages); err != nil {
			return err
		}
		_, err := fmt.Fprint(a.stdout, messages.text())
		return err
	})
}

func (t *turnDetail) summary(zone *time.Location) string {
	usage := fmt.Sprintf("%s in (%s read from cache, %s written), %s out (%s reasoning)",
		formatTokens(t.Input), formatTokens(t.CacheRead), formatTokens(t.CacheWrite), formatTokens(t.Output), formatTokens(t.Reasoning))
	cost := t.cost()
	if t.CostUSD != "" && t.UnpricedCalls > 0 {
		cost += " (" + counted(t.UnpricedCalls, "unpriced call") + ")"
	}
	for _, reason := range t.Approximate {
		cost += " " + reason.Sentence
	}
	var text strings.Builder
	for _, line := range [][2]string{
		{"Turn", t.TraceID}, {"Name", t.Name}, {"Service", t.Service}, {"Status", t.Status + failureNotes[t.Failure]},
		{"Start", t.Start.In(zone).Format(time.DateTime + " MST")}, {"Duration", formatDuration(t.DurationMs)},
		{"Conversation", t.ConversationID}, {"User", t.UserID}, {"Tenant", t.TenantID}, {"Models", strings.Join(t.Models, ", ")},
		{"Calls", fmt.Sprintf("%d model, %d tool, %d retried", t.ModelCalls, t.ToolCalls, t.Retries)}, {"Tokens", usage}, {"Cost", cost},
	} {
		if line[1] != "" {
			fmt.Fprintf(&text, "%-13s %s\n", line[0], oneLine(line[1]))
		}
	}
	for _, doubt := range t.Doubts {
		fmt.Fprintf(&text, "%-13s %s\n", "Doubt", doubtSentence(doubt))
	}
	return text.String()
}

var spanColumns = []column{
	{title: "SPAN"}, {title: "KIND"}, {title: "AT", figure: true}, {title: "DURATION", figure: true},
	{title: "IN", figure: true}, {title: "OUT", figure: true}, {title: "COST", figure: true}, {title: "NOTE"},
}

// spanRows lists the spans as a tree. One whose parent is missing, or which is its own ancestor, starts a tree of its own.
func (t *turnDetail) spanRows() [][]string {
	figures, routes := map[string][3]string{}, map[string]string{}
	for _, call := range t.Calls {
		figures[call.SpanID] = [3]string{formatTokens(call.Input), formatTokens(call.Output), call.cost()}
	}
	for _, tool := range t.Tools {
		routes[tool.SpanID] = strings.TrimSpace(tool.Server + " " + tool.Transport)
	}
	known, children := map[string]bool{}, map[string][]*spanDetail{}
	for i := range t.Spans {
		span := &t.Spans[i]
		known[span.ID], children[span.Parent] = true, append(children[span.Parent], span)
	}
	var rows [][]string
	listed := map[*spanDetail]bool{}
	var list func(span *spanDetail, depth int)
	list = func(span *spanDetail, depth int) {
		if listed[span] {
			return
		}
		listed[span] = true
		call := figures[span.ID]
		rows = append(rows, []string{
			strings.Repeat("  ", min(depth, deepestIndent)) + span.Name, span.Kind, formatDuration(span.OffsetMs), formatDuration(span.DurationMs),
			call[0], call[1], call[2], cmp.Or(span.note(), routes[span.ID]),
		})
		for _, child := range children[span.ID] {
			list(child, depth+1)
		}
	}
	for _, rootsOnly := range []bool{true, false} {
		for i := range t.Spans {
			if !rootsOnly || !known[t.Spans[i].Parent] {
				list(&t.Spans[i], 0)
			}
		}
	}
	return rows
}

func (s *spanDetail) note() string {
	switch {
	case s.Repeats != "":
		return "same call as another span"
	case s.Status != "ok":
		return strings.TrimSuffix(s.Status+": "+cmp.Or(s.StatusMessage, s.ErrorType), ": ")
	}
	return ""
}

func (t *thread) text() string {
	var text strings.Builder
	for _, turn := range t.Turns {
		for _, message := range turn.Messages {
			body := message.Text
			for _, call := range message.ToolCalls {
				body += "\n" + call.Name + "(" + call.Arguments + ")"
			}
			if body = strings.TrimSpace(body); body == "" && message.Omitted {
				body = "(not captured, or expired)"
			}
			// The indent keeps a message from posing as the next one's role.
			fmt.Fprintf(&text, "\n%s:\n  %s\n", oneLine(message.Role), strings.ReplaceAll(printable(body), "\n", "\n  "))
		}
	}
	return text.String()
}
