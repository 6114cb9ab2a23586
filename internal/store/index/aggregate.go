package index

import (
	"cmp"
	"context"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
)

// aggregation is one run of a query.
type aggregation struct {
	query      *store.Query
	keyers     []*keyer
	vocabulary *vocabulary
	clock      clock
	// conversations is set when they are the source.
	conversations *conversations

	groups map[groupKey]*measures
	recent [256]recentGroup
	// rest is set once the groups to keep are chosen, and takes the rows of all others.
	rest       *measures
	overflowed bool
	// all counts the turns and conversations of all groups together.
	all  measures
	seen conversationSets
}

type recentGroup struct {
	key      groupKey
	measures *measures
}

// Aggregate answers a query over views. It leaves text to the caller, who narrows the views first.
func Aggregate(ctx context.Context, views []*View, query store.Query) (store.Result, error) {
	defer runtime.KeepAlive(views)
	if err := query.Validate(); err != nil {
		return store.Result{}, err
	}
	if query.Limit <= 0 || query.Limit > store.MaxGroups {
		query.Limit = store.MaxGroups
	}
	a := &aggregation{query: &query, vocabulary: newVocabulary(), clock: clock{step: int64(query.Bucket), zone: query.Days}}
	for _, view := range views {
		if s := newSelection(view, query.Filter, query.Source, query.Prices); s != nil {
			a.keyers = append(a.keyers, newKeyer(s, a.vocabulary, &query))
		}
	}
	if query.Source == store.SourceConversations {
		a.conversations = a.findConversations()
	}
	a.reset()
	if err := a.scan(ctx, a.measuresOf); err != nil {
		return store.Result{}, err
	}
	groupCount := len(a.groups)
	// Too many groups to measure each in full: rank them by one number, then measure the highest.
	if a.overflowed {
		leaders, count, err := a.rankGroups(ctx)
		if err != nil {
			return store.Result{}, err
		}
		a.reset()
		for _, key := range leaders {
			a.groups[key] = a.newMeasures()
		}
		a.rest, groupCount = a.newMeasures(), count
		if err := a.scan(ctx, a.measuresOf); err != nil {
			return store.Result{}, err
		}
	}
	return a.result(groupCount), nil
}

func (a *aggregation) reset() {
	a.groups, a.recent, a.overflowed, a.all, a.seen = map[groupKey]*measures{}, [256]recentGroup{}, false, measures{}, conversationSets{}
}

func (a *aggregation) newMeasures() *measures {
	m := &measures{number: len(a.groups) + 1}
	if a.query.Percentiles {
		m.histogram = &store.Histogram{}
	}
	return m
}

func (a *aggregation) measuresOf(key groupKey) *measures {
	hash := (uint64(key.values[0]) + uint64(key.values[1])<<21 + uint64(key.values[2])<<42 + uint64(key.time)) * 0x9e3779b97f4a7c15
	recent := &a.recent[hash>>56]
	if recent.measures != nil && recent.key == key {
		return recent.measures
	}
	m := a.groups[key]
	switch {
	case m != nil:
	case a.rest != nil:
		m = a.rest
	default:
		m = a.newMeasures()
		a.groups[key] = m
		a.overflowed = len(a.groups) > store.MaxGroups
	}
	*recent = recentGroup{key, m}
	return m
}

// scan adds every selected row to the measures of its group.
func (a *aggregation) scan(ctx context.Context, groupOf func(groupKey) *measures) error {
	source := slices.Index(rowSources, a.query.Source)
	if a.conversations != nil {
		a.conversations.restart()
	}
	for _, k := range a.keyers {
		for i := range k.turns {
			if a.overflowed {
				return nil
			}
			if !k.selects(i) {
				continue
			}
			switch row := &k.turns[i]; {
			case a.conversations != nil:
				a.scanConversation(k, row, groupOf)
			case source < 0:
				m := groupOf(k.turnKey(row, &a.clock))
				m.addRow(row.duration, k.failed[row.shape])
				m.addContents(k.selection, row)
				a.touch(m, k, row)
			case source == sourceCalls:
				a.scanCalls(k, row, groupOf)
			default:
				a.scanSteps(k, row, uint32(source), groupOf)
			}
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

func (a *aggregation) scanCalls(k *keyer, row *turnRow, groupOf func(groupKey) *measures) {
	key, calls := k.turnKey(row, &a.clock), k.callsOf(row)
	for i := range calls {
		if call := &calls[i]; k.rowFits[call.shape] {
			m := groupOf(k.rowKey(key, call.shape))
			m.addRow(call.duration, k.rowShapes[call.shape].flags&flagFailed != 0)
			m.addCall(k.selection, row, call)
			a.touch(m, k, row)
		}
	}
}

func (a *aggregation) scanSteps(k *keyer, row *turnRow, source uint32, groupOf func(groupKey) *measures) {
	key, steps := k.turnKey(row, &a.clock), k.stepsOf(row)
	for i := range steps {
		step := &steps[i]
		if shape := &k.rowShapes[step.shape]; shape.source == source && k.rowFits[step.shape] {
			m := groupOf(k.rowKey(key, step.shape))
			m.addRow(step.duration, shape.flags&flagFailed != 0)
			m.addStep(shape, step)
			a.touch(m, k, row)
		}
	}
}

// touch counts a row's turn and conversation, in its group and overall.
func (a *aggregation) touch(m *measures, k *keyer, row *turnRow) {
	if !m.touch(row) {
		return
	}
	a.all.touch(row)
	if a.query.Conversations && a.conversations == nil && row.conversation != 0 {
		conversation := k.number(row.conversation)
		a.seen.add(m, conversation)
		a.seen.add(&a.all, conversation)
	}
}

type rankedGroup struct {
	key   groupKey
	score float64
}

func (a *aggregation) compareGroups(x, y rankedGroup) int {
	if x.score != y.score {
		return cmp.Compare(y.score, x.score)
	}
	return a.vocabulary.compare(&x.key, &y.key)
}

// rankGroups returns the highest groups and the number of all. It holds one number for each group, and
// measures only the run of rows that it is in.
func (a *aggregation) rankGroups(ctx context.Context) ([]groupKey, int, error) {
	var (
		ranked  []rankedGroup
		places  groupPlaces
		run     measures
		current = -1
	)
	endRun := func() {
		if current < 0 {
			return
		}
		if score := run.score(a.query.Order); a.query.Order == store.OrderLast {
			ranked[current].score = max(ranked[current].score, score)
		} else {
			ranked[current].score += score
		}
		run = measures{}
	}
	defer a.measureOnlyScore()()
	a.reset()
	err := a.scan(ctx, func(key groupKey) *measures {
		if current < 0 || ranked[current].key != key {
			endRun()
			if current = places.find(key, len(ranked)); current == len(ranked) {
				ranked = append(ranked, rankedGroup{key: key})
			}
		}
		return &run
	})
	endRun()
	var leaders []rankedGroup
	keep := func() {
		slices.SortFunc(leaders, a.compareGroups)
		leaders = leaders[:min(len(leaders), a.query.Limit)]
	}
	for i, group := range ranked {
		if i < 2*a.query.Limit || a.compareGroups(group, leaders[a.query.Limit-1]) < 0 {
			if leaders = append(leaders, group); len(leaders) == 2*a.query.Limit {
				keep()
			}
		}
	}
	keep()
	keys := make([]groupKey, len(leaders))
	for i := range leaders {
		keys[i] = leaders[i].key
	}
	return keys, len(ranked), err
}

// measureOnlyScore switches off the dear measures that ranking does not need, until its result is called.
func (a *aggregation) measureOnlyScore() (restore func()) {
	query, keyers := a.query, a.keyers
	cheap := *query
	cheap.Conversations = false
	a.query, a.keyers = &cheap, slices.Clone(keyers)
	for i := 0; query.Order != store.OrderCost && i < len(keyers); i++ {
		k, s := *keyers[i], *keyers[i].selection
		s.tariffs, k.selection = nil, &s
		a.keyers[i] = &k
	}
	return func() { a.query, a.keyers = query, keyers }
}

// groupPlaces numbers groups. Most long lists have one dimension, for which a slice serves as the map.
type groupPlaces struct {
	byValue []int32 // a place plus one
	byKey   map[groupKey]int32
}

// find returns a group's place, giving it next when it has none.
func (p *groupPlaces) find(key groupKey, next int) int {
	if value := int(key.values[0]); key == (groupKey{values: [store.MaxGroupBy]uint32{key.values[0]}}) {
		for len(p.byValue) <= value {
			p.byValue = append(p.byValue, 0)
		}
		p.byValue[value] = cmp.Or(p.byValue[value], int32(next+1))
		return int(p.byValue[value] - 1)
	}
	if place, ok := p.byKey[key]; ok {
		return int(place)
	}
	if p.byKey == nil {
		p.byKey = map[groupKey]int32{}
	}
	p.byKey[key] = int32(next)
	return next
}

func (a *aggregation) result(groupCount int) store.Result {
	total := a.newMeasures()
	total.Turns, total.Conversations, total.first, total.last = a.all.Turns, a.all.Conversations, a.all.first, a.all.last
	ranked := make([]rankedGroup, 0, len(a.groups))
	for key, m := range a.groups {
		ranked = append(ranked, rankedGroup{key, m.score(a.query.Order)})
	}
	slices.SortFunc(ranked, a.compareGroups)
	for _, group := range ranked {
		total.merge(a.groups[group.key])
	}
	if a.rest != nil {
		total.merge(a.rest)
	}
	result := store.Result{Total: total.totals()}
	timed := a.query.Bucket > 0 || a.query.Days != nil
	if len(a.query.GroupBy) == 0 && !timed {
		return result
	}
	result.GroupCount = groupCount
	for _, ranking := range ranked[:min(len(ranked), a.query.Limit)] {
		group := store.Group{Keys: make([]string, len(a.query.GroupBy)), Totals: a.groups[ranking.key].totals()}
		for i := range group.Keys {
			group.Keys[i] = strings.Clone(a.vocabulary.strings[ranking.key.values[i]])
		}
		if timed {
			group.Time = time.Unix(0, ranking.key.time).In(cmp.Or(a.query.Days, time.UTC))
		}
		result.Groups = append(result.Groups, group)
	}
	slices.SortStableFunc(result.Groups, func(x, y store.Group) int { return x.Time.Compare(y.Time) })
	return result
}
