package turn

import "slices"

// maxErrors bounds the causes of one turn.
const maxErrors = 16

// ErrorCause is a Span.Cause with the first span that has it. Its text may be content, and so stays in that span.
type ErrorCause struct {
	SpanID SpanID `json:"span_id"`
	ID     string `json:"id"`
}

// addErrors lists each cause once. A failure that passes up through several spans is that of the innermost
// call, tool call or step, or where there is none, of the innermost span.
func (r *Record) addErrors(t *tree) {
	if r.Failure == "" {
		return
	}
	for i := range t.byStart {
		n := &t.byStart[i]
		if !n.Failed || n.Skipped || n.Cause == "" || n.passesFailureOn() || n.isDetailOfFailure() {
			continue
		}
		if len(r.ErrorCauses) < maxErrors && !slices.ContainsFunc(r.ErrorCauses, func(e ErrorCause) bool { return e.ID == n.Cause }) {
			r.ErrorCauses = append(r.ErrorCauses, ErrorCause{n.ID, n.Cause})
		}
	}
}

// passesFailureOn reports whether the last thing to end beneath a span was a failure that counts instead.
func (n *node) passesFailureOn() bool {
	var last *node
	for child := n.child; child != nil; child = child.sibling {
		if child.parent == n && !child.Skipped && (last == nil || child.End > last.End) {
			last = child
		}
	}
	return last != nil && last.Failed && !last.isDetailOfFailure()
}

// isDetailOfFailure reports whether a plain span, such as an HTTP request, lies within a call that failed.
func (n *node) isDetailOfFailure() bool {
	if n.genAIBeneath {
		return false
	}
	return slices.ContainsFunc([]*node{n.model, n.tool, n.step}, func(call *node) bool { return call != nil && call.Failed })
}
