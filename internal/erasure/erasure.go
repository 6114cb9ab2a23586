// Package erasure works out what a filter's erasure takes: the turns, and whose logs and metrics go with them.
package erasure

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const (
	// maxSample bounds Summary.Newest.
	maxSample   = 10
	idsPerQuery = 500
)

// Summary describes the selected turns.
type Summary struct {
	Turns int64 `json:"turns"`
	Spans int64 `json:"spans"`
	// Running counts the turns that may yet get more spans, which would be stored anew.
	Running int64 `json:"running_turns"`
	// Shared counts the traces with calls of several users or tenants. A trace is erased whole.
	Shared int64 `json:"shared_turns"`
	// Newest holds the first few.
	Newest []*turn.Record `json:"-"`
}

func (s *Summary) add(record *turn.Record) {
	s.Turns++
	s.Spans += int64(record.SpanCount)
	if record.Status == turn.StatusRunning {
		s.Running++
	}
	if isShared(record) {
		s.Shared++
	}
	if len(s.Newest) < maxSample {
		s.Newest = append(s.Newest, record)
	}
}

// Preview describes what Run would erase.
func Preview(ctx context.Context, reader store.Reader, filter store.Filter) (Summary, error) {
	var summary Summary
	filter.Everything = true
	err := store.EachTurn(ctx, reader, filter, func(record *turn.Record) bool {
		summary.add(record)
		return true
	})
	return summary, err
}

// Run hands what the filter selects to erase, in parts of a size that a store takes.
func Run(ctx context.Context, reader store.Reader, filter store.Filter, erase func(store.Erasure) error) (Summary, error) {
	return run(ctx, reader, filter, nil, store.MaxErasedTurns, erase)
}

// RunWhere is Run for those of the selected turns for which a function holds.
func RunWhere(ctx context.Context, reader store.Reader, filter store.Filter, holds func(*turn.Record) bool, erase func(store.Erasure) error) (Summary, error) {
	return run(ctx, reader, filter, holds, store.MaxErasedTurns, erase)
}

func run(ctx context.Context, reader store.Reader, filter store.Filter, holds func(*turn.Record) bool, partSize int, erase func(store.Erasure) error) (Summary, error) {
	var summary Summary
	filter.Everything = true
	for {
		p := newPart(filter)
		err := store.EachTurn(ctx, reader, filter, func(record *turn.Record) bool {
			if holds == nil || holds(record) {
				summary.add(record)
				p.add(record)
			}
			return len(p.turns) < partSize
		})
		if err != nil {
			return summary, err
		}
		erasure, err := p.finish(ctx, reader)
		// The store hears of an empty part too: it may have hidden turns that it has yet to remove.
		if err == nil {
			err = erase(erasure)
		}
		if err != nil || len(p.turns) < partSize {
			return summary, err
		}
	}
}

// owner is a store.Owner without its time.
type owner struct {
	kind store.OwnerKind
	id   string
}

type interval struct{ from, to time.Time }

// part gathers one store.Erasure.
type part struct {
	terms []store.Term
	turns map[turn.TraceID]bool
	// responses are the ids of the calls of those that have scores.
	responses []string
	// times holds when each owner's erased turns were active.
	times map[owner][]interval
}

var ownerKinds = []store.OwnerKind{store.OwnerKindUser, store.OwnerKindSession, store.OwnerKindConversation, store.OwnerKindRun}

func newPart(filter store.Filter) *part {
	p := &part{terms: filter.AllTerms(), turns: map[turn.TraceID]bool{}, times: map[owner][]interval{}}
	// Somebody who is asked for by name may have logs and no turn, or no turn any more.
	if len(p.terms) == 1 && !p.terms[0].Not && filter.From.IsZero() && filter.To.IsZero() {
		kind := store.OwnerKind(p.terms[0].Field)
		for _, test := range p.terms[0].Tests {
			if slices.Contains(ownerKinds, kind) && test.Operator == store.OperatorIs && test.Text != "" {
				p.times[owner{kind, test.Text}] = nil
			}
		}
	}
	return p
}

func (p *part) add(record *turn.Record) {
	p.turns[record.TraceID] = true
	if len(record.Scores) > 0 {
		p.responses = append(p.responses, record.ResponseIDs()...)
	}
	// A stored duration is rounded.
	end := record.Start.Add(time.Duration(record.DurationMs*float64(time.Millisecond)) + time.Microsecond)
	for o := range ownersOf(record, p.isMeant) {
		p.times[o] = append(p.times[o], interval{record.Start, end})
	}
}

// isMeant tells those whom the filter asks for from the others in a shared trace, whose logs elsewhere stay.
func (p *part) isMeant(o turn.Owner) bool {
	return !slices.ContainsFunc(p.terms, func(term store.Term) bool {
		field := store.FieldNamed(term.Field)
		return field != nil && field.OfOwner != nil && term.Passes(field.OfOwner(&o)) == term.Not
	})
}

// finish finds out which owners have no turn left.
func (p *part) finish(ctx context.Context, reader store.Reader) (store.Erasure, error) {
	erasure := store.Erasure{Turns: slices.Collect(maps.Keys(p.turns)), Responses: p.responses}
	for _, kind := range ownerKinds {
		var ids []string
		for o := range p.times {
			if o.kind == kind {
				ids = append(ids, o.id)
			}
		}
		slices.Sort(ids)
		for chunk := range slices.Chunk(ids, idsPerQuery) {
			gone, err := p.withNoOtherTurn(ctx, reader, kind, chunk)
			if err != nil {
				return erasure, err
			}
			for _, id := range chunk {
				erasure.Owners = append(erasure.Owners, p.scopesOf(owner{kind, id}, gone[id])...)
			}
		}
	}
	return erasure, nil
}

func (p *part) scopesOf(o owner, gone bool) (scopes []store.Owner) {
	if gone {
		return []store.Owner{{Kind: o.kind, ID: o.id}}
	}
	if o.kind == store.OwnerKindUser {
		return nil // a user may do several things at a time
	}
	for _, active := range p.times[o] {
		scopes = append(scopes, store.Owner{Kind: o.kind, ID: o.id, From: active.from, To: active.to})
	}
	return scopes
}

// withNoOtherTurn stops asking about an id at the first turn of it that stays.
func (p *part) withNoOtherTurn(ctx context.Context, reader store.Reader, kind store.OwnerKind, ids []string) (map[string]bool, error) {
	gone := map[string]bool{}
	for _, id := range ids {
		gone[id] = true
	}
	query := store.TurnQuery{Sort: store.SortStart, Limit: store.MaxPageSize}
	for len(gone) > 0 {
		term := store.Term{Field: store.Dimension(kind)}
		for id := range gone {
			term.Tests = append(term.Tests, store.Test{Operator: store.OperatorIs, Text: id})
		}
		query.Filter = store.Filter{Terms: []store.Term{term}, Everything: true}
		page, err := reader.Turns(ctx, query)
		if err != nil {
			return nil, err
		}
		for _, record := range page.Turns {
			for o := range ownersOf(record, func(turn.Owner) bool { return true }) {
				if o.kind == kind && !p.turns[record.TraceID] {
					delete(gone, o.id)
				}
			}
		}
		if query.Cursor = page.NextCursor; query.Cursor == "" {
			break
		}
	}
	return gone, nil
}

// callers returns the turn's own owner, and those of its calls, tool calls and steps.
func callers(record *turn.Record) map[turn.Owner]bool {
	all := map[turn.Owner]bool{record.OwnerOf(nil): true}
	for i := range record.Calls {
		all[record.OwnerOf(&record.Calls[i].Outcome)] = true
	}
	for i := range record.Tools {
		all[record.OwnerOf(&record.Tools[i].Outcome)] = true
	}
	for i := range record.Steps {
		all[record.OwnerOf(&record.Steps[i].Outcome)] = true
	}
	return all
}

func ownersOf(record *turn.Record, wanted func(turn.Owner) bool) map[owner]bool {
	owners := map[owner]bool{}
	for caller := range callers(record) {
		if wanted(caller) {
			owners[owner{store.OwnerKindUser, caller.UserID}] = true
			owners[owner{store.OwnerKindConversation, caller.ConversationID}] = true
		}
	}
	if wanted(record.OwnerOf(nil)) {
		owners[owner{store.OwnerKindSession, record.SessionID}] = true
		owners[owner{store.OwnerKindRun, record.RunID}] = true
	}
	maps.DeleteFunc(owners, func(o owner, _ bool) bool { return o.id == "" })
	return owners
}

func isShared(record *turn.Record) bool {
	users, tenants := map[string]bool{"": true}, map[string]bool{"": true}
	for caller := range callers(record) {
		users[caller.UserID], tenants[caller.TenantID] = true, true
	}
	const noneAndOne = 2
	return len(users) > noneAndOne || len(tenants) > noneAndOne
}
