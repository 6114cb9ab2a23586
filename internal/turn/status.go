package turn

import "slices"

// Failure says what a turn's failed spans meant to its user.
type Failure string

// The failures. A turn in which nothing failed has none.
const (
	// FailureInside means that something failed and the turn went on, as after a retry or a tool's error.
	FailureInside Failure = "inside"
	// FailureNoAnswer means that the turn ended in the failure.
	FailureNoAnswer Failure = "no_answer"
)

// addStatus judges a turn whose calls are known. A plain span that fails beside the agent's work, such as
// a lookup that gets 404, is a failure inside and leaves the status alone.
func (r *Record) addStatus(t *tree, rootless Status) {
	root, ended := t.root()
	var last *node // the outermost GenAI span that ends last
	for _, n := range t.downward {
		if n.Skipped {
			continue
		}
		if n.IsGenAI() && !n.genAIAbove && (last == nil || n.End > last.End) {
			last = n
		}
		if n.Failed {
			r.Failure = FailureInside
		}
		beside := n.parent != nil && !n.genAIAbove && !n.genAIBeneath
		switch {
		case beside:
		case n.Failed:
			r.Status = StatusError
		case n.Cancelled && r.Status == StatusOK:
			r.Status = StatusCancelled
		}
	}
	if !ended {
		if r.Status != StatusError {
			r.Status = rootless
		}
		if rootless == StatusRunning {
			return
		}
	}
	if root.Failed && !root.Skipped || last != nil && last.Failed || r.lastGenerationFailed() {
		r.Failure = FailureNoAnswer
	}
}

func (r *Record) lastGenerationFailed() bool {
	for i := range slices.Backward(r.Calls) {
		if generates(r.Calls[i].Operation) {
			return r.Calls[i].Status == StatusError
		}
	}
	return false
}

// isSetupOnly reports whether a trace only prepares for turns, as an MCP handshake does.
func isSetupOnly(t *tree) bool {
	found := false
	for i := range t.byStart {
		switch n := &t.byStart[i]; n.kind() {
		case KindOther:
		case KindChain:
			found = found || n.Operation == OperationSetup
		case KindMCP:
			if n.Operation == "resources/read" || n.Operation == "prompts/get" || n.Operation == "sampling/createMessage" {
				return false
			}
			found = true
		default:
			return false
		}
	}
	return found
}
