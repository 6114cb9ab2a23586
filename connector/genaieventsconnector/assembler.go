package genaieventsconnector

import (
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"
	"go.opentelemetry.io/collector/pdata/pcommon"
)

// assembler decides the trace and the parent of each event. It is not safe for concurrent use.
type assembler struct {
	config    *Config
	sightings *sightings
	prompts   *promptIndex
	// turns is in order of last activity. An ended turn stays for the join window, to take late events.
	turns *simplelru.LRU[pcommon.TraceID, *openTurn]
	// latest has the newest turn of each session.
	latest map[pcommon.TraceID]*openTurn
	// placed has where each event went. A resend goes there too, whatever has been learnt since.
	placed recent[place]
}

func newAssembler(config *Config, shared *sightings) *assembler {
	turns, _ := simplelru.NewLRU[pcommon.TraceID, *openTurn](max(config.MaxTurns, 1), nil) // Only a size below 1 fails.
	return &assembler{
		config: config, sightings: shared, prompts: newPromptIndex(), turns: turns,
		latest: map[pcommon.TraceID]*openTurn{}, placed: recent[place]{window: config.JoinWindow},
	}
}

// add returns the spans of the events, which are in order of time, and the roots of the turns they end.
func (a *assembler) add(events []*event, now time.Time) *output {
	a.sightings.Lock()
	defer a.sightings.Unlock()
	out := newOutput()

	// All of a batch is looked at first, so that a prompt follows its calls into their trace.
	turns := make([]*openTurn, len(events))
	for i, e := range events {
		if !e.source.single {
			turns[i] = a.turnOf(e, now, out)
			turns[i].settle(a.knownPlace(e, now))
		}
	}
	for i, e := range events {
		t := turns[i]
		if t != nil {
			t.take(e)
		}
		if e.role == roleOpener {
			continue
		}
		at := a.place(e, t, now)
		if t == nil {
			out.add(e, at, !at.parent.IsEmpty())
			continue
		}
		if e.role == rolePrompt && e.turn == "" {
			a.prompts.settle(t.session, t.id, t.home)
		}
		t.used = true
		out.add(e, at, at != rootOf(at.trace))
	}
	for _, t := range turns {
		if t != nil {
			a.endEarlier(t, out)
		}
	}
	return out
}

// turnOf finds or begins the event's turn.
func (a *assembler) turnOf(e *event, now time.Time, out *output) *openTurn {
	session := digestOf(e.source.name, e.session).traceID()
	// Without a key or a known prompt, this is one turn for all that precedes the session's first prompt.
	id := digestOf(e.source.name, e.session, e.turn).traceID()
	var home place
	if e.turn == "" && e.source.prompts {
		if e.role == rolePrompt {
			found := a.prompts.add(prompt{Session: session, Turn: e.id.traceID(), Time: e.end})
			id, home = found.Turn, found.Home
		} else if found, ok := a.prompts.before(session, e.end); ok {
			id, home = found.Turn, found.Home
		}
	}
	t, ok := a.turns.Get(id)
	if !ok {
		if a.turns.Len() >= a.config.MaxTurns {
			_, oldest, _ := a.turns.GetOldest()
			if !oldest.ended {
				out.evicted++
			}
			a.forget(oldest, out)
		}
		t = newOpenTurn(id, session, home, e)
		a.turns.Add(id, t)
	}
	t.active = now
	return t
}

// knownPlace is the span that the event belongs under, if the record or a sighting names one.
func (a *assembler) knownPlace(e *event, now time.Time) place {
	if !e.context.trace.IsEmpty() {
		return e.context
	}
	for _, call := range e.calls {
		if at, ok := a.sightings.spans.get(call, now); ok {
			return at
		}
	}
	return place{}
}

func (a *assembler) place(e *event, t *openTurn, now time.Time) place {
	key := newSightingKey("event", string(e.id[:]))
	if at, ok := a.placed.get(key, now); ok {
		return at
	}
	at := a.knownPlace(e, now)
	session := sessionKey(e.source, e.session)
	if at.trace.IsEmpty() {
		if at.trace = e.id.traceID(); t != nil {
			at = t.home
		}
		// Spans that come later must not count these calls again.
		for _, call := range e.calls {
			a.sightings.logged.put(call, at.trace, now)
		}
		if e.source == geminiCLI || e.source == claudeCode && at == rootOf(at.trace) {
			a.sightings.logged.put(session, at.trace, now)
		}
	} else if !e.context.trace.IsEmpty() {
		a.sightings.logged.remove(session)
		if t != nil && at.parent.IsEmpty() {
			at = rootOf(at.trace)
		}
	}
	a.placed.put(key, at, now)
	return at
}

// endEarlier ends whichever is older of the turn and its session's latest.
func (a *assembler) endEarlier(t *openTurn, out *output) {
	latest := a.latest[t.session]
	switch {
	case !a.turns.Contains(t.id):
		// It was evicted by its own batch.
		t.finish(out)
	case t.anonymous || latest == t:
	case latest == nil:
		a.latest[t.session] = t
	case latest.start <= t.start:
		latest.finish(out)
		a.latest[t.session] = t
	default:
		t.finish(out)
	}
}

func (a *assembler) forget(t *openTurn, out *output) {
	t.finish(out)
	a.turns.Remove(t.id)
	if a.latest[t.session] == t {
		delete(a.latest, t.session)
	}
}

func (a *assembler) endIdle(now time.Time) *output {
	out := newOutput()
	for _, t := range a.turns.Values() {
		idle := now.Sub(t.active)
		if idle < a.config.IdleTimeout {
			break
		}
		if t.ended && idle >= a.config.JoinWindow {
			a.forget(t, out)
		} else {
			t.finish(out)
		}
	}
	return out
}

// endAll is for a shutdown. A call in flight is left alone, as its end may reach the next process.
func (a *assembler) endAll() *output {
	out := newOutput()
	for _, t := range a.turns.Values() {
		t.pending = nil
		t.finish(out)
	}
	return out
}
