package turn

import (
	"cmp"
	"slices"
	"strings"
)

// MaxRequests bounds the requests of one reply, and the results that one call brings back.
const MaxRequests = 64

// maxOpenRequests bounds the requests that wait for their span or their result.
const maxOpenRequests = 4 * MaxRequests

// ToolRequest is a reply's request for a tool.
type ToolRequest struct {
	Name, CallID string
	// ArgumentsHash is a 16-bit hash of the arguments, or 0.
	ArgumentsHash uint16
	// Repeats counts the equal requests among the last of the call's history.
	Repeats int
	// Hosted marks a tool that the provider runs.
	Hosted bool
}

// ToolResult is a tool's result that is new in a call's input, or that the provider put in its reply.
type ToolResult struct {
	// Name is set only where there is no CallID.
	Name, CallID string
	Failed       bool
}

// toolMessages returns the fullest account that the members give of a call's requests and of its results.
func (g *group) toolMessages() (requests []ToolRequest, results []ToolResult) {
	for _, m := range g.members {
		if m.weak {
			continue
		}
		facts := m.modelFacts()
		if len(facts.Requests) > len(requests) {
			requests = facts.Requests
		}
		if len(facts.Results) > len(results) {
			results = facts.Results
		}
	}
	return requests, results
}

// addRequests lists the tools that the calls asked for and no span shows. The calls are in order of time.
func (r *Record) addRequests(calls []*group) {
	var requested []Tool
	for _, call := range calls {
		requests, results := call.toolMessages()
		settleRequests(requested, results)
		for _, request := range requests {
			requested = append(requested, Tool{
				Outcome: Outcome{SpanID: call.counted().ID, Start: instant(call.start), Status: StatusIncomplete, Agent: call.agent()},
				Name:    request.Name, CallID: request.CallID, MCPServer: ServerInName(request.Name), MCPTransport: TransportUnknown,
				ArgumentsHash: request.ArgumentsHash, Requested: true, Hosted: request.Hosted, Repeats: request.Repeats,
			})
			if tool := &requested[len(requested)-1]; tool.Hosted {
				tool.Status = StatusOK
				settleRequests(requested[len(requested)-1:], results)
			}
		}
	}
	if len(requested) > 0 {
		requested = r.withoutSpanned(r.withoutHandoffs(requested))
	}
	if len(requested) > 0 {
		r.RequestedTools = requested
	}
}

// withoutHandoffs leaves out the requests for a handoff that took place, which the next run shows.
func (r *Record) withoutHandoffs(requested []Tool) []Tool {
	handedOver := map[string]bool{}
	for i := range r.AgentRuns {
		if run := &r.AgentRuns[i]; run.Operation == OperationHandoff {
			handedOver[run.Agent] = true
		}
	}
	return slices.DeleteFunc(requested, func(request Tool) bool {
		_, isHandoff := handoffNamed(request.Name)
		return isHandoff && handedOver[request.Agent]
	})
}

// settleRequests gives each result to the last request that it may answer. Some providers use an id again.
func settleRequests(requested []Tool, results []ToolResult) {
	requested = requested[max(0, len(requested)-maxOpenRequests):]
	for _, result := range results {
		for i := range slices.Backward(requested) {
			tool := &requested[i]
			byID := result.CallID != "" && result.CallID == tool.CallID
			byName := result.CallID == "" && result.Name == tool.Name && tool.Status == StatusIncomplete
			if !byID && !byName {
				continue
			}
			if result.Failed {
				tool.Status = StatusError
			} else if tool.Status == StatusIncomplete {
				tool.Status = StatusOK
			}
			break
		}
	}
}

// withoutSpanned joins each request to a tool call with its id, or else to the next one of its name, and returns the rest.
func (r *Record) withoutSpanned(requested []Tool) []Tool {
	joined := make([]bool, len(r.Tools))
	join := func(same func(request, tool *Tool) bool) {
		requested = slices.DeleteFunc(requested, func(request Tool) bool {
			first, _ := slices.BinarySearchFunc(r.Tools, request.Start.UnixNano()-clockSlack, func(tool Tool, start int64) int {
				return cmp.Compare(tool.Start.UnixNano(), start)
			})
			for i := first; i < min(len(r.Tools), first+maxOpenRequests); i++ {
				if tool := &r.Tools[i]; !joined[i] && same(&request, tool) {
					joined[i], tool.ArgumentsHash = true, cmp.Or(tool.ArgumentsHash, request.ArgumentsHash)
					return true
				}
			}
			return false
		})
	}
	join(func(request, tool *Tool) bool { return request.CallID != "" && request.CallID == tool.CallID })
	join(func(request, tool *Tool) bool {
		return !request.Hosted && (tool.Name == "" || SameToolName(request.Name, tool.Name) || SameToolName(tool.Name, request.Name))
	})
	return requested
}

// ServerInName returns the MCP server of a tool that is named as in mcp__github__search, or "".
func ServerInName(tool string) string {
	rest, prefixed := strings.CutPrefix(tool, "mcp__")
	if server, _, ok := strings.Cut(rest, "__"); ok && prefixed {
		return server
	}
	return ""
}
