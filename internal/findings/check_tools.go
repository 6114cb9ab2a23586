package findings

import (
	"fmt"
	"slices"
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/mask"
	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const (
	maxRepeats = 100
	// maxPerTurn bounds the loops that one turn raises.
	maxPerTurn = 10
	// loopSpread is how many tool calls a loop may take for each repeat. Running the tests now and
	// then in a long turn is no loop, and neither is a chance collision of 16-bit hashes.
	loopSpread = 4
	// runningTools is how many of a running turn's last tool calls are looked at.
	runningTools = 2 * maxRepeats * loopSpread
)

func (e *Engine) checkLoops(record, _ *turn.Record, _ *pricing.Table) {
	e.raiseLoops(record, record.Tools, 0, e.cfg.ToolLoop.Repeats)
	e.raiseLoops(record, record.RequestedTools, 0, e.cfg.ToolLoop.Repeats)
}

// changed looks for loops in running turns, since a turn that is stuck in one never settles. It asks for
// twice the repeats: until all its spans have come, a call that both client and server report may count twice.
func (e *Engine) changed(record *turn.Record) {
	repeats := 2 * e.cfg.ToolLoop.Repeats
	if max(len(record.Tools), len(record.RequestedTools)) < repeats || !e.looksFor(KindToolLoop) {
		return
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	for _, tools := range [][]turn.Tool{record.Tools, record.RequestedTools} {
		e.raiseLoops(record, tools, max(0, len(tools)-runningTools), repeats)
	}
}

// raiseLoops looks at the tools from the first on. A request may also repeat those of earlier traces.
func (e *Engine) raiseLoops(record *turn.Record, tools []turn.Tool, first, repeats int) {
	var raised []string
	for i := first; i < len(tools) && len(raised) < maxPerTurn; i++ {
		tool := &tools[i]
		if tool.ArgumentsHash == 0 || slices.Contains(raised, tool.Name) ||
			max(tool.Repeats+1, countSame(tool, tools[i:min(i+repeats*loopSpread, len(tools))])) < repeats {
			continue
		}
		raised = append(raised, tool.Name)
		did := "One turn called"
		if tool.Requested {
			did = "The model asked for"
		}
		e.raise(record, tool.Name, &sighting{Finding: Finding{
			Kind:  KindToolLoop,
			Title: fmt.Sprintf("%s repeats %s", serviceOf(record), tool.Name),
			Detail: fmt.Sprintf("%s %s at least %d times with the same arguments. The agent may not understand the result.",
				did, tool.Name, max(tool.Repeats+1, countSame(tool, tools))),
		}})
	}
}

func countSame(tool *turn.Tool, among []turn.Tool) (n int) {
	for i := range among {
		if other := &among[i]; other.ArgumentsHash == tool.ArgumentsHash && other.Name == tool.Name && other.MCPServer == tool.MCPServer {
			n++
		}
	}
	return n
}

func (e *Engine) checkSecrets(record, _ *turn.Record, _ *pricing.Table) {
	for i := range record.Tools {
		tool := &record.Tools[i]
		if len(tool.MaskedArguments) == 0 || !isMCP(tool) {
			continue
		}
		kinds := slices.DeleteFunc(slices.Clone(tool.MaskedArguments), func(kind string) bool { return !mask.IsSecretKind(kind) })
		if len(kinds) == 0 {
			continue
		}
		server := "an MCP server"
		if tool.MCPServer != "" {
			server = "the MCP server " + tool.MCPServer
		}
		named := strings.Join(kinds, ", ")
		e.raise(record, keyOf(tool.MCPServer, tool.Name, named), &sighting{Finding: Finding{
			Kind:  KindSecretToMCP,
			Title: fmt.Sprintf("%s sent a secret to %s", serviceOf(record), server),
			Detail: fmt.Sprintf("The arguments of %s held a secret (%s). It is masked here, but the server received it: consider revoking it.",
				tool.Name, named),
		}})
	}
}

func isMCP(tool *turn.Tool) bool { return store.ToolKind(tool) != turn.TransportInProcess }
