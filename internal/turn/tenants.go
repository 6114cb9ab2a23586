package turn

import (
	"cmp"
	"maps"
	"slices"
)

func (s *Span) tenant() string {
	if s.Identity == nil {
		return ""
	}
	return s.Identity.TenantID
}

// sender is the tenant that a token fixed, or "" for a span that speaks for itself.
func (s *Span) sender() string {
	if !s.TenantFixed {
		return ""
	}
	return s.tenant()
}

// agreedTenant returns the one tenant that a trace's spans name, or reports that they name several.
func (t *tree) agreedTenant() (tenant string, shared bool) {
	for _, n := range t.downward {
		named := n.tenant()
		if named != "" && tenant != "" && named != tenant {
			return "", true
		}
		tenant = cmp.Or(tenant, named)
	}
	return tenant, false
}

func (r *Record) hasPartOf(tenant string) bool {
	isOf := func(outcome *Outcome) bool { return r.OwnerOf(outcome).TenantID == tenant }
	return isOf(nil) || r.Shared && (slices.ContainsFunc(r.Calls, func(c Call) bool { return isOf(&c.Outcome) }) ||
		slices.ContainsFunc(r.Tools, func(t Tool) bool { return isOf(&t.Outcome) }))
}

// bySender splits a trace that a tenant's token has sent to beside somebody else, and returns nil for any other.
// Such a sender must not change, or come to own, what the others sent.
func (t *tree) bySender() [][]Span {
	first := t.downward[0].sender()
	if !slices.ContainsFunc(t.downward, func(n *node) bool { return n.sender() != first }) {
		return nil
	}
	senders := map[string][]Span{}
	for _, n := range t.downward {
		senders[n.sender()] = append(senders[n.sender()], *n.Span)
	}
	// Spans that name the token's own tenant are of one turn with it, as when a gateway sends beside an app.
	if others := senders[""]; others != nil {
		othersTree := newTree(others)
		tenant, _ := othersTree.agreedTenant()
		othersTree.release()
		if tenant != "" && senders[tenant] != nil {
			senders[tenant] = append(senders[tenant], others...)
			delete(senders, "")
		}
	}
	if len(senders) == 1 {
		return nil
	}
	var split [][]Span
	for _, sender := range slices.Sorted(maps.Keys(senders)) {
		split = append(split, senders[sender])
	}
	return split
}

// addRowsOfSenders folds each sender's spans alone, so that no span is taken for a repeat of another sender's.
func (r *Record) addRowsOfSenders(senders [][]Span, notes notes) {
	for _, spans := range senders {
		part := fold(r.TraceID, spans, StatusRunning, notes)
		for outcome := range part.outcomes {
			owner := part.OwnerOf(outcome)
			outcome.Owner = nil
			if owner != r.OwnerOf(nil) {
				outcome.Owner = &owner
			}
		}
		r.RequestedTools, r.AgentRuns = append(r.RequestedTools, part.RequestedTools...), append(r.AgentRuns, part.AgentRuns...)
		r.Calls, r.Tools, r.Steps = append(r.Calls, part.Calls...), append(r.Tools, part.Tools...), append(r.Steps, part.Steps...)
	}
	slices.SortStableFunc(r.Calls, func(a, b Call) int { return a.Start.Compare(b.Start) })
	slices.SortStableFunc(r.Tools, func(a, b Tool) int { return a.Start.Compare(b.Start) })
	slices.SortStableFunc(r.Steps, func(a, b Step) int { return a.Start.Compare(b.Start) })
}

// TenantsOf returns the tenant of each span: the one that it or its nearest ancestor names, or else the one that
// the trace agrees on. Only the spans of its own sender count.
func TenantsOf(spans []Span) map[SpanID]string {
	t := newTree(spans)
	defer t.release()
	tenants := make(map[SpanID]string, len(spans))
	if senders := t.bySender(); senders != nil {
		for _, spans := range senders {
			maps.Copy(tenants, TenantsOf(spans))
		}
		return tenants
	}
	agreed, _ := t.agreedTenant()
	for _, n := range t.downward {
		above := agreed
		if n.parent != nil {
			above = tenants[n.parent.ID]
		}
		tenants[n.ID] = cmp.Or(n.tenant(), above)
	}
	return tenants
}
