package index

import (
	"cmp"
	"context"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
)

// maxWorkers bounds the cores that one query takes.
const maxWorkers = 4

// aggregation is one run of a query, which its scanners share.
type aggregation struct {
	query      *store.Query
	keyers     []*keyer
	vocabulary *vocabulary
	// conversations is set when they are the source, and is indexed by their ids' numbers in the vocabulary.
	conversations []conversation
	// overlapping is set once a row has gone into several groups, whose sum is then not the total.
	overlapping atomic.Bool
}

// Aggregator answers queries. The zero value is ready, and is safe for concurrent use.
type Aggregator struct {
	// Numbering the conversations of a long history takes longer than scanning it, so their numbers are
	// kept from one query to the next. mu guards the vocabulary and the tables' numberings in it.
	mu     sync.Mutex
	shared *vocabulary
}

// Aggregate answers a query over views. It leaves text to the caller, who narrows the views first.
func (g *Aggregator) Aggregate(ctx context.Context, views []*View, query store.Query) (store.Result, error) {
	defer runtime.KeepAlive(views)
	if err := query.Validate(); err != nil {
		return store.Result{}, err
	}
	if query.Limit <= 0 || query.Limit > store.MaxGroups {
		query.Limit = store.MaxGroups
	}
	a := g.prepare(views, &query)
	result := a.run(ctx)
	if !a.overlapping.Load() {
		return result, ctx.Err()
	}
	query.GroupBy, query.Bucket, query.Days = nil, 0, nil
	result.Total = g.prepare(views, &query).run(ctx).Total
	return result, ctx.Err()
}

func (a *aggregation) run(ctx context.Context) store.Result {
	groups, complete := a.measure(ctx, nil)
	if complete {
		return a.result(groups, groups.total(), len(groups.byKey))
	}
	// Too many groups to measure each in full: rank them by one number, then measure the highest.
	leaders, total, count := a.rankGroups(ctx)
	groups, _ = a.measure(ctx, leaders)
	return a.result(groups, total, count)
}

// sharedFromWords is the number of words from which a query of conversations uses the shared vocabulary.
const sharedFromWords = 10_000

func (g *Aggregator) prepare(views []*View, query *store.Query) *aggregation {
	var selections []*selection
	allWords, selectedWords := 0, 0
	plan, cold := query.Filter.Plan(query.Source), coldViews(views)
	for i, view := range views {
		allWords += len(view.ends) * min(len(view.turns), 1)
		if s := newSelection(view, plan, query.Prices); s != nil {
			s.cold = i < cold
			selections, selectedWords = append(selections, s), selectedWords+len(view.ends)
		}
	}
	words, shared := newVocabulary(0), usesConversations(query) && selectedWords >= sharedFromWords
	if shared {
		g.mu.Lock()
		defer g.mu.Unlock()
		// Starting again forgets the words of deleted days.
		if g.shared == nil || len(g.shared.ends) > 2*allWords {
			g.shared = newVocabulary(allWords)
		}
		words = g.shared
	}
	a := &aggregation{query: query, vocabulary: words}
	for _, s := range selections {
		var numbers []uint32
		if shared {
			numbers = s.numbering.in(words, &s.dictionary)
		}
		a.keyers = append(a.keyers, newKeyer(s, words, numbers, query))
	}
	if query.Source == store.SourceConversations {
		a.conversations = a.findConversations()
	}
	a.vocabulary = &vocabulary{dictionary: words.dictionary}
	for _, k := range a.keyers {
		k.words = nil // their index can go
	}
	return a
}

func usesConversations(query *store.Query) bool {
	return query.Conversations || query.Source == store.SourceConversations || slices.Contains(query.GroupFields(), store.OwnerFields[conversationColumn])
}

func workersFor(views int) int { return max(min(views, runtime.GOMAXPROCS(0), maxWorkers), 1) }

// shareOut has workers take the numbers below n, highest first, until work reports false or ctx ends.
func shareOut(ctx context.Context, workers, n int, work func(worker, number int) bool) (complete bool) {
	var (
		taken   atomic.Int64
		stopped atomic.Bool
		running sync.WaitGroup
	)
	for worker := range workers {
		running.Go(func() {
			for number := n - int(taken.Add(1)); number >= 0 && !stopped.Load() && ctx.Err() == nil; number = n - int(taken.Add(1)) {
				if !work(worker, number) {
					stopped.Store(true)
				}
			}
		})
	}
	running.Wait()
	return !stopped.Load()
}

// groupSet holds the measures of groups.
type groupSet struct {
	byKey map[groupKey]*measures
	// chosen is set when the rows of groups that byKey lacks are to be passed over, and has their first values.
	chosen bitset
	// all counts the turns and conversations of all groups together.
	all         *measures
	percentiles bool
	recent      [256]recentGroup
}

type recentGroup struct {
	key      groupKey
	measures *measures
}

func (g *groupSet) newMeasures() *measures {
	m := &measures{}
	if g.percentiles {
		m.histogram = &store.Histogram{}
	}
	return m
}

func (g *groupSet) measuresOf(key groupKey) *measures {
	if g.chosen != nil && !g.chosen.has(int(key.first)) {
		return nil
	}
	hash := (uint64(key.first) + uint64(key.second)<<21 + uint64(key.third)<<42 + uint64(key.time)) * 0x9e3779b97f4a7c15
	recent := &g.recent[hash>>56]
	if recent.measures != nil && recent.key == key {
		return recent.measures
	}
	m := g.byKey[key]
	if m == nil && g.chosen == nil {
		m = g.newMeasures()
		g.byKey[key] = m
	}
	*recent = recentGroup{key, m}
	return m
}

// measure returns the measures of the given groups, or of all when none is given and there are not too many.
func (a *aggregation) measure(ctx context.Context, only []groupKey) (*groupSet, bool) {
	sets, scanners := make([]*groupSet, workersFor(len(a.keyers))), []*scanner{}
	for i := range sets {
		g := &groupSet{byKey: map[groupKey]*measures{}, all: &measures{}, percentiles: a.query.Percentiles}
		for _, key := range only {
			g.byKey[key] = g.newMeasures()
			g.chosen.set(int(key.first))
		}
		sets[i], scanners = g, append(scanners, a.newScanner(g.measuresOf, g.all))
		scanners[i].stop = func() bool { return len(g.byKey) > store.MaxGroups }
	}
	if !shareOut(ctx, len(sets), len(a.keyers), func(worker, view int) bool { return scanners[worker].scan(a.keyers[view]) }) {
		return sets[0], false
	}
	merged := sets[0]
	for _, g := range sets[1:] {
		for key, m := range g.byKey {
			merged.measuresOf(key).mergeViews(m)
		}
		merged.all.mergeViews(g.all)
	}
	return merged, true
}

func (g *groupSet) total() *measures {
	total := g.newMeasures()
	total.mergeViews(g.all)
	for _, m := range g.byKey {
		total.mergeRows(m)
	}
	return total
}

func (a *aggregation) result(groups *groupSet, total *measures, groupCount int) store.Result {
	ranked := make([]rankedGroup, 0, len(groups.byKey))
	for key, m := range groups.byKey {
		ranked = append(ranked, rankedGroup{key, m.score(a.query.Order)})
	}
	slices.SortFunc(ranked, a.compareGroups)
	result := store.Result{Total: a.totalsOf(total)}
	timed := a.query.Timed()
	if len(a.query.GroupBy) == 0 && !timed {
		return result
	}
	result.GroupCount = groupCount
	for _, ranking := range ranked[:min(len(ranked), a.query.Limit)] {
		group := store.Group{Keys: make([]string, len(a.query.GroupBy)), Totals: a.totalsOf(groups.byKey[ranking.key])}
		for i := range group.Keys {
			group.Keys[i] = strings.Clone(a.vocabulary.peek(ranking.key.values()[i]))
		}
		if timed {
			group.Time = time.Unix(0, ranking.key.time).In(cmp.Or(a.query.Days, time.UTC))
		}
		result.Groups = append(result.Groups, group)
	}
	slices.SortStableFunc(result.Groups, func(x, y store.Group) int { return x.Time.Compare(y.Time) })
	return result
}

func (a *aggregation) totalsOf(m *measures) store.Totals {
	totals := m.totals()
	if a.query.Source == store.SourceConversations {
		totals.Conversations = totals.Count
	}
	return totals
}
