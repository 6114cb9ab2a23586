package turn

import "cmp"

// Owner says whose a call is. A worker may serve many users under one trace id.
type Owner struct {
	ConversationID string `json:"conversation_id,omitempty"`
	UserID         string `json:"user_id,omitempty"`
	TenantID       string `json:"tenant_id,omitempty"`
}

// OwnerOf returns the owner of one of the turn's calls, tool calls or steps, or for nil the turn's own.
func (r *Record) OwnerOf(outcome *Outcome) Owner {
	if outcome != nil && outcome.Owner != nil {
		return *outcome.Owner
	}
	return Owner{r.ConversationID, r.UserID, r.TenantID}
}

func (o Owner) or(other Owner) Owner {
	return Owner{cmp.Or(o.ConversationID, other.ConversationID), cmp.Or(o.UserID, other.UserID), cmp.Or(o.TenantID, other.TenantID)}
}

// without clears each member of which other names another value.
func (o Owner) without(other Owner) Owner {
	unless := func(own, named string) string {
		if named != "" && named != own {
			return ""
		}
		return own
	}
	return Owner{unless(o.ConversationID, other.ConversationID), unless(o.UserID, other.UserID), unless(o.TenantID, other.TenantID)}
}

// addOwners gives each call, tool call and step the owner that its span or nearest ancestor names, where that
// is not the turn's. One that names none has the value that the trace agrees on, and none where it has several.
func (r *Record) addOwners(t *tree) {
	bySession := r.ConversationID == r.SessionID
	for _, n := range t.downward {
		p := n.parent
		n.delegated = p != nil && (p.delegated || p.Kind == KindTool || p.Operation == OperationDelegate)
	}
	named := func(n *node) Owner {
		if n.Identity == nil || n.Skipped {
			return Owner{}
		}
		owner := Owner{n.Identity.ConversationID, n.Identity.UserID, n.Identity.TenantID}
		if bySession {
			owner.ConversationID = cmp.Or(owner.ConversationID, n.Identity.SessionID)
		}
		// A subagent may have a session of its own, and still works for its caller's conversation.
		if n.delegated {
			owner.ConversationID = ""
		}
		return owner
	}
	own := r.OwnerOf(nil)
	agreed := own
	for _, n := range t.downward {
		agreed = agreed.without(named(n))
	}
	if agreed == own {
		return
	}
	owners := make(map[SpanID]Owner, len(t.downward))
	for _, n := range t.downward {
		above := agreed
		if n.parent != nil {
			above = owners[n.parent.ID]
		}
		owners[n.ID] = named(n).or(above)
	}
	for outcome := range r.outcomes {
		if owner := owners[outcome.SpanID]; owner != own {
			outcome.Owner = &owner
		}
	}
}
