package turn

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"slices"
	"sync"
)

// node is a span in its place in the trace.
type node struct {
	*Span
	parent, top       *node
	child, sibling    *node
	visited           bool
	model, tool, step *node // the nearest ancestor that may describe the same call, by sort of call

	// beneath holds the calls of the spans nested in this one, while calls are being grouped.
	beneath []*group
	// wraps is set when several calls lie beneath this span, however deep.
	wraps bool
	// usageBeneath and lastCall describe the model calls at or beneath this span.
	usageBeneath bool
	lastCall     *group
	// spent is set on a span whose usage is that of a reply, and so is never a call of its own.
	spent bool
	// genAIAbove is set beneath a GenAI span, and genAIBeneath at or above one.
	genAIAbove, genAIBeneath bool
	// delegated is set beneath a tool call, or whatever else sets a subagent to work.
	delegated bool
	// agent is the one that the span names, or else its nearest ancestor does.
	agent string
	// run is the span of the nearest agent's run at or above this one.
	run *node
}

// tree holds each span of a trace once, linked to its parent, with no cycles.
type tree struct {
	// byStart is in a total order that does not depend on the order of arrival.
	byStart []node
	// downward lists every parent before its children.
	downward []*node
	cyclic   bool

	sorted []*Span
	byID   map[uint64]*node
	groups []group
}

func compareSpans(a, b *Span) int {
	if c := cmp.Compare(a.Start, b.Start); c != 0 {
		return c
	}
	if c := cmp.Compare(b.End, a.End); c != 0 {
		return c
	}
	return bytes.Compare(a.ID[:], b.ID[:])
}

func idKey(id SpanID) uint64 { return binary.LittleEndian.Uint64(id[:]) }

// trees keeps the working memory of small folds, of which there is one or two for every turn.
var trees = sync.Pool{New: func() any { return &tree{byID: map[uint64]*node{}} }}

// maxPooledSpans is the size of the largest tree that is used again.
const maxPooledSpans = 64

// release gives the tree up. Nothing that points into it may be used afterwards.
func (t *tree) release() {
	if cap(t.sorted) > maxPooledSpans {
		return
	}
	clear(t.sorted)
	clear(t.byStart)
	clear(t.groups)
	clear(t.byID)
	t.byStart, t.downward, t.sorted, t.groups, t.cyclic = t.byStart[:0], t.downward[:0], t.sorted[:0], t.groups[:0], false
	trees.Put(t)
}

// newGroup returns an empty call that starts with a span.
func (t *tree) newGroup(n *node) *group {
	if len(t.groups) == cap(t.groups) {
		t.groups = make([]group, 0, maxPooledSpans)
	}
	t.groups = append(t.groups, group{start: n.Start, end: n.End})
	g := &t.groups[len(t.groups)-1]
	g.members = g.first[:0]
	g.add(member{node: n})
	return g
}

func newTree(spans []Span) *tree {
	var t *tree
	if len(spans) > maxPooledSpans {
		t = &tree{byID: make(map[uint64]*node, len(spans))}
	} else {
		t = trees.Get().(*tree)
	}
	t.sorted, t.byStart, t.downward = slices.Grow(t.sorted, len(spans)), slices.Grow(t.byStart, len(spans)), slices.Grow(t.downward, len(spans))
	for i := range spans {
		t.sorted = append(t.sorted, &spans[i])
	}
	slices.SortFunc(t.sorted, compareSpans)
	byID := t.byID
	for _, span := range t.sorted {
		if byID[idKey(span.ID)] == nil {
			t.byStart = append(t.byStart, node{Span: span})
			byID[idKey(span.ID)] = &t.byStart[len(t.byStart)-1]
		}
	}
	for i := len(t.byStart) - 1; i >= 0; i-- {
		n := &t.byStart[i]
		if parent := byID[idKey(n.Parent)]; parent != nil && !n.Parent.IsZero() {
			n.parent, n.sibling, parent.child = parent, parent.child, n
		}
	}
	for i := range t.byStart {
		if n := &t.byStart[i]; n.parent == nil {
			t.descend(n)
		}
	}
	// Whatever no top reached hangs from a cycle: cut it above its earliest span.
	for i := range t.byStart {
		if n := &t.byStart[i]; !n.visited {
			n.parent, t.cyclic = nil, true
			t.descend(n)
		}
	}
	for _, n := range slices.Backward(t.downward) {
		n.genAIBeneath = n.genAIBeneath || n.IsGenAI()
		if n.genAIBeneath && n.parent != nil {
			n.parent.genAIBeneath = true
		}
	}
	return t
}

func (t *tree) descend(top *node) {
	top.visited, top.top = true, top
	next := len(t.downward)
	t.downward = append(t.downward, top)
	for ; next < len(t.downward); next++ {
		parent := t.downward[next]
		for n := parent.child; n != nil; n = n.sibling {
			if !n.visited {
				n.visited, n.top = true, top
				n.inherit(parent)
				t.downward = append(t.downward, n)
			}
		}
	}
}

// inherit finds the enclosing spans that may describe the same call. A tool or an agent in between
// means that new work has begun.
func (n *node) inherit(parent *node) {
	n.genAIAbove = parent.genAIAbove || parent.IsGenAI()
	switch parent.kind() {
	case KindAgent:
	case KindModel:
		n.model = parent
	case KindTool:
		n.tool = parent
	case KindRetrieval, KindMCP:
		n.tool, n.step = parent.tool, parent
	default:
		n.model, n.tool, n.step = parent.model, parent.tool, parent.step
	}
}

// kind is the span's kind as the fold sees it.
func (n *node) kind() Kind {
	if n.Skipped {
		return KindOther
	}
	return n.Kind
}

// root returns the span that names the turn, and whether it is a true root.
func (t *tree) root() (*node, bool) {
	var derived *node
	for i := range t.byStart {
		if n := &t.byStart[i]; n.Parent.IsZero() && !n.Derived {
			return n, true
		} else if n.Parent.IsZero() && derived == nil {
			derived = n
		}
	}
	if derived != nil {
		return derived, true
	}
	if entry := t.remoteRoot(); entry != nil {
		return entry, true
	}
	return t.downward[0], false
}

// remoteRoot returns the first span of a trace whose callers send nothing here, such as a platform's front door.
// Where the spans of a caller have come too, their root is still awaited.
func (t *tree) remoteRoot() *node {
	var first *node
	var end int64
	for i := range t.byStart {
		switch n := &t.byStart[i]; {
		case n.parent != nil:
		case n.RemoteParent:
			first, end = cmp.Or(first, n), max(end, n.End)
		case first == nil || n.Start > end:
			return nil
		}
	}
	return first
}

var (
	noModelFacts  ModelFacts
	noTargetFacts TargetFacts
)

func (s *Span) modelFacts() *ModelFacts {
	if s.Model == nil {
		return &noModelFacts
	}
	return s.Model
}

func (s *Span) targetFacts() *TargetFacts {
	if s.Target == nil {
		return &noTargetFacts
	}
	return s.Target
}
