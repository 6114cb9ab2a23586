package index

import (
	"cmp"
	"context"
	"slices"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
)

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

// scores holds one number for each group. Most long lists have one dimension, for which a slice serves as the map.
type scores struct {
	order   store.Order
	byValue []float64
	present bitset
	byKey   map[groupKey]float64

	// Only the run of rows that the scanner is in is measured apart. It then goes into rows.
	rows    *measures
	run     measures
	runKey  groupKey
	running bool
}

func (s *scores) add(key groupKey, score float64) {
	combine := func(before float64) float64 {
		if s.order == store.OrderLast {
			return max(before, score)
		}
		return before + score
	}
	if value := key.first; key == (groupKey{first: value}) {
		s.byValue[value] = combine(s.byValue[value])
		s.present.set(int(value))
	} else {
		s.byKey[key] = combine(s.byKey[key])
	}
}

func (s *scores) measuresOf(key groupKey) *measures {
	if !s.running || key != s.runKey {
		s.endRun()
		s.runKey, s.running, s.run.histogram = key, true, s.rows.histogram
	}
	return &s.run
}

func (s *scores) endRun() {
	if s.running {
		s.add(s.runKey, s.run.score(s.order))
		s.run.histogram = nil
		s.rows.mergeRows(&s.run)
		s.run, s.running = measures{conversations: numberSet{list: s.run.conversations.list[:0]}}, false
	}
}

func (s *scores) each(f func(rankedGroup)) {
	for value, score := range s.byValue {
		if s.present.has(value) {
			f(rankedGroup{groupKey{first: uint32(value)}, score})
		}
	}
	for key, score := range s.byKey {
		f(rankedGroup{key, score})
	}
}

// rankGroups returns the highest groups, the measures of all rows, and the number of groups.
func (a *aggregation) rankGroups(ctx context.Context) ([]groupKey, *measures, int) {
	all, scanners, maker := make([]*scores, workersFor(len(a.keyers))), []*scanner{}, groupSet{percentiles: a.query.Percentiles}
	for i := range all {
		all[i] = &scores{
			order: a.query.Order, byValue: make([]float64, len(a.vocabulary.ends)), byKey: map[groupKey]float64{}, rows: maker.newMeasures(),
		}
		scanners = append(scanners, a.newScanner(all[i].measuresOf, &measures{}))
	}
	shareOut(ctx, len(all), len(a.keyers), func(worker, view int) bool { return scanners[worker].scan(a.keyers[view]) })
	total := maker.newMeasures()
	for i, some := range all {
		some.endRun()
		total.mergeViews(scanners[i].all)
		if total.mergeRows(some.rows); i > 0 {
			some.each(func(group rankedGroup) { all[0].add(group.key, group.score) })
		}
	}
	var leaders []rankedGroup
	count, limit := 0, a.query.Limit
	keep := func() {
		slices.SortFunc(leaders, a.compareGroups)
		leaders = leaders[:min(len(leaders), limit)]
	}
	all[0].each(func(group rankedGroup) {
		if count++; count <= 2*limit || a.compareGroups(group, leaders[limit-1]) < 0 {
			if leaders = append(leaders, group); len(leaders) == 2*limit {
				keep()
			}
		}
	})
	keep()
	keys := make([]groupKey, len(leaders))
	for i := range leaders {
		keys[i] = leaders[i].key
	}
	return keys, total, count
}
