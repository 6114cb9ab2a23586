package index

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// The parts of a call's input are spilled, so that no other query reads them: their number, and then a list in
// rowValues and the tokens of each. The list is that of a share's values, or for all of a call's definitions a tool set,
// whose entries are the list and the size of each tool.

// shareValue names every entry in the list of a share's values, which are in the order of store.ShareFields.
const shareValue = math.MaxUint32

func (t *Table) shareList(share *turn.Share) uint32 {
	w := t.writing()
	w.scratch = w.scratch[:0]
	for _, field := range store.ShareFields {
		w.scratch = append(w.scratch, entry{shareValue, t.word(field.OfShare(share))})
	}
	list, _ := t.rowValues.intern(w.rowValues, w.scratch)
	return list
}

func (t *Table) toolSetList(id string, tools []turn.Definition) uint32 {
	w := t.writing()
	list, known := w.toolSets[id]
	if !known {
		entries := make([]entry, len(tools))
		for i, tool := range tools {
			entries[i] = entry{t.shareList(&turn.Share{Part: turn.ContextDefinitions, Tool: tool.Name, Server: tool.Server}), uint32(tool.Tokens)}
		}
		list, _ = t.rowValues.intern(w.rowValues, entries)
		w.toolSets[id] = list
	}
	return list
}

func (t *Table) addShares(r *turn.Record, call *turn.Call) uint32 {
	w := t.writing()
	if w.shares = call.AppendShares(w.shares[:0]); len(w.shares) == 0 {
		return 0
	}
	at := len(t.saved.spilled) + len(t.fresh.spilled)
	t.fresh.spilled = binary.AppendUvarint(t.fresh.spilled, uint64(len(w.shares)))
	for i := range w.shares {
		var list uint32
		if tools := r.ToolSets[call.ToolSet]; w.shares[i].Part == turn.ContextDefinitions && len(tools) > 0 {
			list = t.toolSetList(call.ToolSet, tools)
		} else {
			list = t.shareList(&w.shares[i])
		}
		t.fresh.spilled = binary.AppendUvarint(binary.AppendUvarint(t.fresh.spilled, uint64(list)), uint64(w.shares[i].Tokens))
	}
	return uint32(at + 1)
}

// shareGroup is what a query makes of a list in rowValues.
type shareGroup struct {
	values        groupValues
	isShare, fits bool
}

func (k *keyer) groupShares(query *store.Query) []shareGroup {
	groups, fields := make([]shareGroup, len(k.rowValues.ends)), query.GroupFields()
	for list := range groups {
		entries, group := k.rowValues.at(uint32(list)), &groups[list]
		if group.isShare = len(entries) > 0 && entries[0].name == shareValue; !group.isShare {
			continue
		}
		word := func(field *store.Field) uint32 { return entries[slices.Index(store.ShareFields, field)].word }
		group.fits = !slices.ContainsFunc(k.plan.Shares, func(c store.Condition) bool { return !c.Passes(k.peek(word(c.Field))) })
		for at, field := range fields {
			if field.OfShare != nil {
				group.values[at] = k.number(word(field))
			}
		}
	}
	return groups
}

// callScan is a call whose shares are being measured, and the group of the last of them.
type callScan struct {
	*callRow
	key      groupKey
	meter    store.InputMeter
	last     *groupValues
	measures *measures
}

func (s *scanner) scanContext(values *groupValues) {
	calls := s.callsOf(s.part)
	for i := range calls {
		call := &calls[i]
		if call.shares == 0 || !s.fitsCall(call) {
			continue
		}
		var spend store.Spend
		if s.tariffs != nil {
			s.charge(&spend, s.tariffs, call)
		}
		c := callScan{
			callRow: call, key: keyOf(values, &s.rowGroups[call.shape], s.clock.bucket(call.at)),
			meter: store.NewInputMeter(&spend, orZero(call.input), orZero(call.cacheRead), orZero(call.cacheWrite)),
		}
		spilled := s.spilled[int(call.shares-1)-s.before.spilled:]
		next := func() uint64 {
			n, size := binary.Uvarint(spilled)
			spilled = spilled[size:]
			return n
		}
		for range next() {
			if list, tokens := uint32(next()), int64(next()); s.shareGroups[list].isShare {
				s.addShare(&c, &s.shareGroups[list], tokens)
			} else {
				s.addDefinitions(&c, s.rowValues.at(list), tokens)
			}
		}
	}
}

func (s *scanner) addDefinitions(c *callScan, tools []entry, tokens int64) {
	scale := turn.Scale{To: tokens}
	for _, tool := range tools {
		scale.From += int64(tool.word)
	}
	// Neighbours in one group are taken at once, which gives the same sums.
	for len(tools) > 0 {
		group, size := &s.shareGroups[tools[0].name], int64(0)
		for ; len(tools) > 0 && s.shareGroups[tools[0].name] == *group; tools = tools[1:] {
			size += int64(tools[0].word)
		}
		s.addShare(c, group, scale.Next(size))
	}
}

func (s *scanner) addShare(c *callScan, group *shareGroup, tokens int64) {
	if group.fits && (c.last == nil || *c.last != group.values) {
		if c.last != nil && !s.overlapping.Load() {
			s.overlapping.Store(true) // the call counts in both groups
		}
		c.last, c.measures = &group.values, s.enter(keyOf(new(c.key.values()), &group.values, c.key.time))
	}
	m := c.measures
	if !group.fits || m == nil {
		c.meter.Pass(tokens)
		return
	}
	if m.lastCall != c.callRow {
		m.lastCall, m.ModelCalls = c.callRow, m.ModelCalls+1
		m.addRow(0, false)
		m.addTime(c.at)
		m.Merge(&c.meter.Call)
	}
	read, written := c.meter.Charge(&m.Spend, tokens)
	m.addTokens(0, uint32(tokens))
	if c.cacheRead != unknown {
		m.addTokens(1, uint32(read))
	}
	if c.cacheWrite != unknown {
		m.addTokens(2, uint32(written))
	}
}
