package dialect

import (
	"maps"
	"slices"
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/message"
)

// field is something that dialects spell in different ways.
type field uint8

const (
	noField field = iota

	fieldConversation
	fieldSession
	fieldUser
	fieldTenant
	fieldAPIKey
	fieldUserMessage
	fieldRun

	fieldOperation
	fieldErrorType
	fieldStatus
	fieldProvider
	fieldRequestModel
	fieldResponseModel
	fieldResponseID
	fieldFinishReason
	fieldServiceTier
	fieldRequestTier
	fieldRegion
	fieldBaseURL
	fieldInput
	fieldOutput
	fieldTotal
	fieldCacheRead
	fieldCacheWrite
	fieldReasoning
	fieldEstimated
	fieldCacheStatus
	fieldRetries
	fieldCost
	fieldInputCost
	fieldOutputCost
	fieldFirstTokenSeconds
	fieldFirstTokenMillis
	fieldFirstTokenTime

	fieldMCPMethod
	fieldMCPServer
	fieldMCPTransport
	fieldMCPVersion
	fieldNetworkTransport
	fieldNetworkProtocol
	fieldServerAddress
	fieldSandbox

	fieldDatabase
	fieldDatabaseOperation
	fieldCollection
	fieldTopK
	fieldThreshold
	fieldDocuments
	fieldGuardrail
	fieldOutcome

	// The fields from here on hold the user's own words, in which "none" is no placeholder.
	fieldToolName
	fieldToolCallID
	fieldErrorMessage
	// These are spelt by the slots of content keys.
	fieldArguments
	fieldPrompt
	fieldSpanInput
	fieldSpanOutput
	fieldReply
	fieldToolRequests

	fieldCount
)

// bareKeys have no namespace, so they rank last and never decide alone that a span is GenAI.
var bareKeys = spellings{
	fieldConversation:     {"conversation_id", "thread_id"},
	fieldSession:          {"session_id"},
	fieldUser:             {"user_id", "user.email"},
	fieldTenant:           {"tenant_id"},
	fieldAPIKey:           {"api_key"},
	fieldRun:              {"run_id"},
	fieldProvider:         {"provider"},
	fieldRequestModel:     {"model", "model_name"},
	fieldResponseID:       {"request_id"},
	fieldFinishReason:     {"finish_reason", "stop_reason"},
	fieldInput:            {"input_tokens", "input_token_count", "tokens_prompt"},
	fieldOutput:           {"output_tokens", "output_token_count", "tokens_completion"},
	fieldTotal:            {"total_tokens", "total_token_count", "tokens_total"},
	fieldCacheRead:        {"cache_read_tokens", "cached_token_count", "cached_content_token_count"},
	fieldCacheWrite:       {"cache_creation_tokens"},
	fieldReasoning:        {"reasoning_token_count", "thoughts_token_count"},
	fieldEstimated:        {"estimated"},
	fieldCacheStatus:      {"cache_status"},
	fieldCost:             {"cost_usd"},
	fieldFirstTokenMillis: {"ttft_ms"},
	fieldToolName:         {"tool_name"},
	fieldToolCallID:       {"tool_use_id"},
	fieldMCPServer:        {"mcp_server", "mcp_server_name"},
}

// mappable names the fields that users can fill from their own keys.
var mappable = map[string]field{
	"conversation_id": fieldConversation, "session_id": fieldSession, "user_id": fieldUser,
	"tenant_id": fieldTenant, "api_key": fieldAPIKey, "user_message_id": fieldUserMessage, "run_id": fieldRun,
	"operation": fieldOperation, "provider": fieldProvider, "model": fieldResponseModel,
	"response_id": fieldResponseID, "finish_reason": fieldFinishReason, "service_tier": fieldServiceTier,
	"input_tokens": fieldInput, "output_tokens": fieldOutput, "total_tokens": fieldTotal,
	"cache_read_tokens": fieldCacheRead, "cache_write_tokens": fieldCacheWrite, "reasoning_tokens": fieldReasoning,
	"reported_cost_usd": fieldCost, "time_to_first_token_ms": fieldFirstTokenMillis,
	"tool_name": fieldToolName, "tool_call_id": fieldToolCallID,
	"mcp_server": fieldMCPServer, "mcp_transport": fieldMCPTransport,
}

// MappableFields lists the names that Overrides.Values takes.
func MappableFields() []string { return slices.Sorted(maps.Keys(mappable)) }

func (f field) isIdentity() bool { return f >= fieldConversation && f <= fieldRun }

// role says how masking treats the keys that spell a field.
func (f field) role() Role {
	switch f {
	case fieldAPIKey:
		return RoleAPIKey
	case fieldConversation, fieldSession, fieldUser, fieldTenant, fieldUserMessage, fieldRun:
		return RoleIdentity
	case fieldRequestModel, fieldResponseModel, fieldResponseID, fieldToolCallID:
		return RoleOpaque
	case fieldInput, fieldOutput, fieldTotal, fieldCacheRead, fieldCacheWrite, fieldReasoning, fieldEstimated, fieldRetries,
		fieldCost, fieldInputCost, fieldOutputCost, fieldFirstTokenSeconds, fieldFirstTokenMillis, fieldTopK, fieldThreshold, fieldDocuments:
		return RoleCount
	case fieldErrorMessage:
		return RoleDiagnostic
	case fieldArguments, fieldPrompt, fieldSpanInput, fieldSpanOutput, fieldReply, fieldToolRequests:
		return RoleContent
	}
	return RoleStructural
}

// isPlaceholder reports whether instrumentations send this text in place of a value that they lack or withhold.
func isPlaceholder(text string) bool {
	switch text {
	case "none", "None", "null", "undefined", "unknown", "no-model", "<not specified>", "N/A", "{}", "[]":
		return true
	}
	return text != "" && strings.IndexByte("[<_", text[0]) >= 0 && message.Withheld(text)
}
