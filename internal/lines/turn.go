package lines

import (
	"strconv"

	"github.com/segmentio/encoding/json"
	"github.com/tidwall/gjson"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// storedTurn is the line of a turn.
type storedTurn struct {
	Version int64 `json:"v"`
	*turn.Record
}

// AppendTurn appends a record's line. It is written out by hand because encoding/json took a twelfth of
// all the time of ingestion; a test holds the two to the same result.
func AppendTurn(b []byte, r *turn.Record) []byte {
	b = idMember(append(b, opening...), `,"trace_id":`, r.TraceID[:])
	b = AppendString(append(b, `,"name":`...), r.Name)
	b = AppendString(append(b, `,"service":`...), r.Service)
	b = AppendTime(append(b, `,"start":`...), r.Start)
	b = AppendReal(append(b, `,"duration_ms":`...), r.DurationMs)
	b = wholeMember(b, `,"span_count":`, r.SpanCount)
	b = wholeMember(b, `,"revision":`, r.Revision)
	b = AppendString(append(b, `,"status":`...), string(r.Status))
	b = TextMember(b, `,"failure":`, string(r.Failure))
	b = TextsMember(b, `,"doubts":`, r.Doubts.Names())
	if r.SetupOnly {
		b = append(b, `,"setup_only":true`...)
	}
	if r.Shared {
		b = append(b, `,"shared":true`...)
	}
	b = TextMember(b, `,"conversation_id":`, r.ConversationID)
	b = TextMember(b, `,"session_id":`, r.SessionID)
	b = TextMember(b, `,"user_id":`, r.UserID)
	b = TextMember(b, `,"tenant_id":`, r.TenantID)
	b = TextMember(b, `,"api_key":`, r.APIKey)
	b = TextMember(b, `,"user_message_id":`, r.UserMessageID)
	b = TextMember(b, `,"run_id":`, r.RunID)
	b = TextMember(b, `,"provider":`, r.Provider)
	b = TextMember(b, `,"model":`, r.Model)
	b = TextsMember(b, `,"models":`, r.Models)
	b = TextMember(b, `,"finish_reason":`, r.FinishReason)
	b = wholeMember(b, `,"model_calls":`, r.ModelCalls)
	b = wholeMember(b, `,"retries":`, r.Retries)
	b = CountMember(usageMembers(b, &r.Usage), `,"total_tokens":`, r.TotalTokens)
	b = wholeMember(b, `,"tool_calls":`, r.ToolCalls)
	b = strconv.AppendBool(append(b, `,"has_rag":`...), r.HasRAG)
	b = ListMember(b, `,"calls":`, r.Calls, appendCall)
	b = ListMember(b, `,"tools":`, r.Tools, appendTool)
	b = ListMember(b, `,"steps":`, r.Steps, appendStep)
	b = ListMember(b, `,"requested_tools":`, r.RequestedTools, appendTool)
	b = ListMember(b, `,"agent_runs":`, r.AgentRuns, appendStep)
	b = ListMember(b, `,"error_causes":`, r.ErrorCauses, appendCause)
	b = objectMember(b, `,"tool_sets":`, r.ToolSets, appendDefinitions)
	b = evaluationMembers(b, r)
	b = objectMember(b, `,"labels":`, r.Labels, AppendString)
	b = attributeMembers(b, r)
	b = objectMember(b, `,"masked":`, r.Masked, func(b []byte, n int) []byte { return strconv.AppendInt(b, int64(n), 10) })
	return append(b, "}\n"...)
}

func openOutcome(b []byte, o *turn.Outcome) []byte {
	b = idMember(b, `{"span_id":`, o.SpanID[:])
	b = AppendTime(append(b, `,"start":`...), o.Start)
	b = AppendReal(append(b, `,"duration_ms":`...), o.DurationMs)
	b = AppendString(append(b, `,"status":`...), string(o.Status))
	b = TextMember(b, `,"error_type":`, o.ErrorType)
	return ownerMember(TextMember(b, `,"agent":`, o.Agent), o.Owner)
}

func appendCause(b []byte, e *turn.ErrorCause) []byte {
	return append(AppendString(append(idMember(b, `{"span_id":`, e.SpanID[:]), `,"id":`...), e.ID), '}')
}

func ownerMember(b []byte, owner *turn.Owner) []byte {
	if owner == nil {
		return b
	}
	object, _ := json.Marshal(owner) // strings cannot fail
	return append(append(b, `,"owner":`...), object...)
}

func attributeMembers(b []byte, r *turn.Record) []byte {
	b = objectMember(b, `,"attributes":`, r.Attributes, func(b []byte, values []string) []byte {
		if len(values) == 0 {
			return append(b, "null"...)
		}
		return TextsMember(b, "", values)
	})
	if r.AttributesCut {
		b = append(b, `,"attributes_cut":true`...)
	}
	return b
}

func usageMembers(b []byte, u *turn.Usage) []byte {
	b = CountMember(b, `,"input_tokens":`, u.Input)
	b = CountMember(b, `,"cache_read_tokens":`, u.CacheRead)
	b = CountMember(b, `,"cache_write_tokens":`, u.CacheWrite)
	b = CountMember(b, `,"output_tokens":`, u.Output)
	return CountMember(b, `,"reasoning_tokens":`, u.Reasoning)
}

func appendCall(b []byte, c *turn.Call) []byte {
	b = AppendString(append(openOutcome(b, &c.Outcome), `,"operation":`...), c.Operation)
	b = TextMember(b, `,"provider":`, c.Provider)
	b = TextMember(b, `,"model":`, c.Model)
	b = TextMember(b, `,"service_tier":`, c.ServiceTier)
	b = TextMember(b, `,"response_id":`, c.ResponseID)
	b = TextMember(b, `,"finish_reason":`, c.FinishReason)
	b = numberMember(usageMembers(b, &c.Usage), `,"retries":`, int64(c.Retries))
	b = realMember(b, `,"time_to_first_token_ms":`, c.FirstTokenMs)
	b = TextMember(b, `,"reported_cost_usd":`, c.ReportedCost)
	if c.Estimated {
		b = append(b, `,"estimated":true`...)
	}
	if c.UsageInLaterCall {
		b = append(b, `,"usage_in_later_call":true`...)
	}
	if c.GatewayCached {
		b = append(b, `,"gateway_cached":true`...)
	}
	b = objectMember(b, `,"units":`, c.Units, func(b []byte, n int64) []byte { return strconv.AppendInt(b, n, 10) })
	b = TextMember(b, `,"requested_model":`, c.RequestedModel)
	b = TextMember(b, `,"host":`, c.Host)
	b = TextMember(b, `,"region":`, c.Region)
	b = TextMember(b, `,"billed_cost_usd":`, c.BilledCost)
	if c.Summed {
		b = append(b, `,"summed":true`...)
	}
	b = TextsMember(b, `,"doubts":`, c.Doubts.Names())
	b = contextMember(TextMember(b, `,"tool_set":`, c.ToolSet), c.Context)
	return append(numberMember(b, `,"prompt_hash":`, int64(c.PromptHash)), '}')
}

func appendTool(b []byte, t *turn.Tool) []byte {
	b = AppendString(append(openOutcome(b, &t.Outcome), `,"name":`...), t.Name)
	b = TextMember(b, `,"call_id":`, t.CallID)
	b = TextMember(b, `,"mcp_server":`, t.MCPServer)
	b = AppendString(append(b, `,"mcp_transport":`...), t.MCPTransport)
	b = numberMember(b, `,"arguments_hash":`, int64(t.ArgumentsHash))
	b = TextMember(b, `,"sandbox_level":`, t.Sandbox)
	if t.Requested {
		b = append(b, `,"requested":true`...)
	}
	if t.Hosted {
		b = append(b, `,"run_by_provider":true`...)
	}
	b = numberMember(b, `,"repeats":`, int64(t.Repeats))
	return append(TextsMember(b, `,"masked_arguments":`, t.MaskedArguments), '}')
}

func appendStep(b []byte, s *turn.Step) []byte {
	b = AppendString(append(openOutcome(b, &s.Outcome), `,"kind":`...), string(s.Kind))
	b = TextMember(b, `,"operation":`, s.Operation)
	b = TextMember(b, `,"name":`, s.Name)
	b = TextMember(b, `,"server":`, s.Server)
	b = TextMember(b, `,"transport":`, s.Transport)
	b = TextMember(b, `,"outcome":`, s.Result)
	b = CountMember(b, `,"top_k":`, s.TopK)
	b = CountMember(b, `,"documents":`, s.Documents)
	b = TextMember(b, `,"tool_set":`, s.ToolSet)
	return append(realMember(b, `,"similarity_threshold":`, s.Threshold), '}')
}

// ReadTurn returns the record of a line. With encoding/json it took half of the time of a list of turns.
func ReadTurn(line []byte) (*turn.Record, error) {
	// A later version may give a member another type, so the version is read first.
	if err := checkVersion(gjson.GetBytes(line, "v").Int()); err != nil {
		return nil, err
	}
	stored := storedTurn{Record: &turn.Record{}}
	if err := json.Unmarshal(line, &stored); err != nil || stored.TraceID == (turn.TraceID{}) {
		return nil, ErrGarbled
	}
	for key, values := range stored.Attributes {
		if len(values) == 0 { // this decoder makes a list of null
			stored.Attributes[key] = nil
		}
	}
	return stored.Record, nil
}
