package turn

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
)

func spanOf(id, parent byte, kind Kind, identity *Identity) Span {
	return Span{ID: SpanID{id}, Parent: SpanID{parent}, Start: int64(id) * 10, End: int64(id)*10 + 5, Kind: kind, Identity: identity}
}

func TestACallBelongsToWhomItsNearestAncestorNames(t *testing.T) {
	ownersOf := func(spans ...Span) (owners []Owner) {
		r := Fold(TraceID{1}, spans, StatusRunning)
		slices.Reverse(spans)
		assert.Equal(t, r, Fold(TraceID{1}, spans, StatusRunning))
		for i := range r.Calls {
			owner := r.OwnerOf(&r.Calls[i].Outcome)
			assert.Equal(t, owner != r.OwnerOf(nil), r.Calls[i].Owner != nil, "an owner is stored only where it differs")
			owners = append(owners, owner)
		}
		return owners
	}
	assert.Equal(t, []Owner{{"a", "ann", "acme"}, {"b", "bob", "acme"}, {"b", "cat", "acme"}, {"", "", "acme"}}, ownersOf(
		spanOf(1, 0, KindOther, nil),
		spanOf(2, 1, KindAgent, &Identity{SessionID: "a", UserID: "ann", TenantID: "acme"}), spanOf(3, 2, KindModel, nil),
		spanOf(4, 1, KindAgent, &Identity{SessionID: "b", UserID: "bob"}), spanOf(5, 4, KindChain, nil), spanOf(6, 5, KindModel, nil),
		spanOf(7, 5, KindModel, &Identity{UserID: "cat"}),
		spanOf(8, 1, KindModel, nil),
	), "a worker, whose last call cannot be told to be any user's")
	assert.Equal(t, []Owner{{"c", "ann", ""}, {"c", "ann", ""}}, ownersOf(
		spanOf(1, 0, KindOther, &Identity{SessionID: "s"}), spanOf(2, 1, KindModel, nil),
		spanOf(3, 1, KindModel, &Identity{ConversationID: "c", UserID: "ann"}),
	), "one span speaks for a trace in which no other disagrees")
	assert.Equal(t, []Owner{{"c", "", ""}}, ownersOf(
		spanOf(1, 0, KindAgent, &Identity{ConversationID: "c"}), spanOf(2, 1, KindTool, nil),
		spanOf(3, 2, KindAgent, &Identity{ConversationID: "sub"}), spanOf(4, 3, KindModel, &Identity{ConversationID: "sub"}),
	), "a subagent works for its caller's conversation")
}

func TestAttributesAreCollectedWithinBounds(t *testing.T) {
	root, agent := spanOf(2, 0, KindOther, nil), spanOf(1, 2, KindAgent, nil)
	root.Attributes, agent.Attributes = []Attribute{{Key: "plan", Value: "team"}}, []Attribute{{Key: "plan", Value: "free"}, {Key: "plan", Value: "team"}}
	agent.Resource = []Attribute{{Key: "region", Value: "eu"}}
	r := Fold(TraceID{1}, []Span{agent, root}, StatusRunning)
	assert.Equal(t, map[string][]string{"plan": {"team", "free"}, "region": {"eu"}}, r.Attributes)
	assert.False(t, r.AttributesCut)

	for i := range 100 {
		agent.Attributes = append(agent.Attributes, Attribute{Key: "plan", Value: fmt.Sprint(i)}, Attribute{Key: fmt.Sprint(i), Value: "x"})
	}
	r = Fold(TraceID{1}, []Span{agent, root}, StatusRunning)
	assert.True(t, r.AttributesCut)
	assert.Len(t, r.Attributes, MaxAttributeKeys+1, "spans cannot crowd out the resource")
	assert.Len(t, r.Attributes["plan"], MaxAttributeValues)
}
