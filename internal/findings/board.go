package findings

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const (
	// maxPerKind is for each kind, so that a flood of one does not push out the others.
	maxPerKind  = 500
	maxTraceIDs = 20
	// keepFor outlasts a month's budget.
	keepFor = 35 * 24 * time.Hour
	// newsFor is how long after a trouble the webhooks still hear of it.
	newsFor = 24 * time.Hour
	// maxCountedTurns bounds each of the two generations of the turns that are known to be counted.
	maxCountedTurns = 10_000
)

// entry is a finding with what the board must remember of it.
type entry struct {
	Finding
	// Key is the same for findings of the same trouble.
	Key     string         `json:"key"`
	AtStake pricing.Amount `json:"at_stake"`
	Updated time.Time      `json:"updated"`
	// Unsent holds the ids of the webhooks that have yet to hear of it. It is replaced and never changed.
	Unsent []string `json:"unsent,omitempty"`
	// Untold is set while all its evidence was old when it came, as in an import, so that no webhook has heard of it.
	Untold bool `json:"untold,omitempty"`
}

// sighting is evidence of a trouble. Its Count and atStake add to the finding's.
type sighting struct {
	Finding
	key     string
	atStake pricing.Amount
	// lasted is until when the trouble may have gone on, if that is after LastSeen.
	lasted time.Time
}

// Class is what findings are counted by.
type Class struct {
	Kind     Kind
	Severity Severity
	Rule     string
}

type countedTurn struct {
	key string
	id  turn.TraceID
}

// board holds the findings. The Engine's lock guards it.
type board struct {
	reopenAfter time.Duration
	// announce is called once with each finding that is news.
	announce func(*entry)

	byKind map[Kind][]*entry // in the order raised
	latest map[string]*entry
	// counted keeps a turn that is revised from counting twice.
	counted, countedBefore map[countedTurn]bool
	sightings              map[Class]int64
	unsaved                bool
}

func (b *board) replace(entries []entry) {
	b.byKind, b.latest = map[Kind][]*entry{}, map[string]*entry{}
	for i := range entries {
		b.insert(&entries[i])
	}
}

func (b *board) insert(e *entry) {
	if list := b.byKind[e.Kind]; len(list) >= maxPerKind {
		stalest := slices.MinFunc(list, func(x, y *entry) int { return x.Updated.Compare(y.Updated) })
		b.remove(e.Kind, func(other *entry) bool { return other == stalest })
	}
	b.byKind[e.Kind], b.latest[e.Key] = append(b.byKind[e.Kind], e), e
}

func (b *board) remove(kind Kind, unwanted func(*entry) bool) {
	b.byKind[kind] = slices.DeleteFunc(b.byKind[kind], func(e *entry) bool {
		if !unwanted(e) {
			return false
		}
		if b.unsaved = true; b.latest[e.Key] == e {
			delete(b.latest, e.Key)
		}
		return true
	})
}

func (b *board) expire(now time.Time) {
	for kind := range b.byKind {
		b.remove(kind, func(e *entry) bool { return now.Sub(e.Updated) > keepFor })
	}
}

// all yields every entry.
func (b *board) all(yield func(*entry) bool) {
	for _, list := range b.byKind {
		for _, e := range list {
			if !yield(e) {
				return
			}
		}
	}
}

// add merges a sighting into the finding of its trouble, or raises one.
func (b *board) add(s *sighting, now time.Time) {
	s.Severity = cmp.Or(s.Severity, builtInSeverities[s.Kind])
	e := b.latest[s.key]
	if e == nil || s.FirstSeen.Sub(e.LastSeen) > b.reopenAfter {
		e = &entry{Finding: s.Finding, Key: s.key, Untold: true}
		e.ID, e.Count, e.TraceIDs = digest(keyOf(s.key, s.FirstSeen.UTC().Format(time.RFC3339Nano))), 0, nil
		b.insert(e)
	}
	if e.Untold && min(now.Sub(s.LastSeen), now.Sub(s.lasted)) <= newsFor {
		e.Untold = false
		b.announce(e)
	}
	if s.FirstSeen.Before(e.FirstSeen) {
		e.FirstSeen = s.FirstSeen
	}
	if !s.LastSeen.Before(e.LastSeen) {
		e.LastSeen, e.Title, e.Detail = s.LastSeen, s.Title, s.Detail
	}
	e.Count, e.AtStake, e.TraceIDs = e.Count+s.Count, e.AtStake.Add(s.atStake), newest(e.TraceIDs, s.TraceIDs...)
	e.Cost, e.Updated, b.unsaved = costText(e.AtStake), now, true
	b.sightings[Class{s.Kind, s.Severity, s.Rule}]++
}

// firstTime reports whether a turn has not yet been counted for a trouble, and notes that it now is.
func (b *board) firstTime(key string, id turn.TraceID) bool {
	mark := countedTurn{key, id}
	if e := b.latest[key]; b.counted[mark] || b.countedBefore[mark] || e != nil && slices.Contains(e.TraceIDs, id) {
		return false
	}
	if b.counted == nil || len(b.counted) >= maxCountedTurns {
		b.counted, b.countedBefore = map[countedTurn]bool{}, b.counted
	}
	b.counted[mark] = true
	return true
}

// List returns the findings that a filter selects, the last seen first.
func (e *Engine) List(filter Filter, limit int) []Finding {
	found := []Finding{}
	e.mu.Lock()
	for kept := range e.board.all {
		if filter.selects(&kept.Finding) {
			found = append(found, kept.Finding)
		}
	}
	e.mu.Unlock()
	slices.SortFunc(found, func(a, b Finding) int { return cmp.Or(b.LastSeen.Compare(a.LastSeen), cmp.Compare(a.ID, b.ID)) })
	return found[:min(len(found), limit)]
}

// Figures is what metrics report of an Engine, since it started.
type Figures struct {
	// Sightings has every class that the config can raise, from 0.
	Sightings map[Class]int64
	// RuleErrors counts, by rule, the turns on which its condition failed.
	RuleErrors map[string]int64
	// Deliveries counts attempts to tell a webhook, by outcome.
	Deliveries map[string]int64
	Budgets    []Standing
}

// Figures returns the current figures.
func (e *Engine) Figures() Figures {
	e.mu.Lock()
	defer e.mu.Unlock()
	return Figures{maps.Clone(e.board.sightings), maps.Clone(e.ruleErrors), maps.Clone(e.deliveries), e.standings}
}
