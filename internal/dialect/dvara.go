package dialect

import (
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// dvara reads the Dvara gateway, whose keys have no namespace.
var dvara = dialect{
	name:  "Dvara",
	names: []string{"gateway.provider.", "gateway.mcp.", "mcp.server.call", "mcp.filter."},
	structure: structureKeys{
		RoleStructural: "server_id",
	},
	read: func(r *reading) {
		switch name := r.name(); {
		case name == "gateway.provider.embed":
			r.decide(turn.KindModel, turn.OperationEmbeddings)
		case strings.HasPrefix(name, "gateway.provider."):
			r.decide(turn.KindModel, turn.OperationChat)
		case name == "mcp.filter.registry":
			r.decide(turn.KindChain, "")
		case strings.HasPrefix(name, "mcp.filter."):
			filter := strings.TrimPrefix(name, "mcp.filter.")
			r.fallback(fieldGuardrail, filter)
			r.fallback(fieldOutcome, r.attribute("decision"))
			r.fallback(fieldOutcome, r.attribute("action"))
			if filter == operationPolicy || filter == operationApproval {
				r.decide(turn.KindGuardrail, filter)
			}
			r.decide(turn.KindGuardrail, operationGuardrail)
		default:
			r.fallback(fieldMCPServer, r.attribute("server_id"))
			r.failed = r.failed || len(r.attribute("http_status")) == 3 && r.attribute("http_status") >= "400"
			r.decideByMethod(r.attribute("operation"))
			r.decideByMethod(methodCallTool)
		}
	},
}
