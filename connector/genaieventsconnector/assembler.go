package genaieventsconnector

import (
	"slices"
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
	latest      map[pcommon.TraceID]*openTurn
	connections connections
}

func newAssembler(config *Config, shared *sightings) *assembler {
	turns, _ := simplelru.NewLRU[pcommon.TraceID, *openTurn](max(config.MaxTurns, 1), nil) // Only a size below 1 fails.
	return &assembler{
		config: config, sightings: shared, prompts: newPromptIndex(), turns: turns,
		latest: map[pcommon.TraceID]*openTurn{}, connections: newConnections(),
	}
}

// add returns the spans of the events, which are in order of time, and the roots of the turns they end.
func (a *assembler) add(events []*event, now time.Time) *output {
	a.sightings.Lock()
	defer a.sightings.Unlock()
	out := newOutput()
	events = slices.DeleteFunc(events, func(e *event) bool { return e.standIn && a.isNeedless(e, now) })

	// All of a batch is looked at first, so that a prompt follows its calls into their trace.
	turns := make([]*openTurn, len(events))
	for i, e := range events {
		a.connections.take(e)
		if e.alone || e.role == roleConnection {
			continue
		}
		t := a.turnOf(e, now, out)
		t.settle(a.homeFor(e, now))
		if e.role == roleDelegation {
			a.prompts.add(prompt{Session: runOf(e, e.delegate, ""), Turn: t.id, Time: e.end, Delegated: true})
		}
		turns[i] = t
	}
	for i, e := range events {
		t := turns[i]
		if t != nil {
			t.take(e)
		}
		if e.role == roleDelegation {
			a.prompts.settle(runOf(e, e.delegate, ""), t.id, t.home)
		}
		if e.role == roleOpener || e.role == roleConnection || e.role == roleDelegation {
			continue
		}
		at := a.place(e, t, now)
		if t == nil {
			out.add(e, at, !at.parent.IsEmpty())
			continue
		}
		a.prompts.settle(runOf(e, e.session, e.run), t.id, t.home)
		if e.context.trace.IsEmpty() && t.home.trace != t.id {
			// Its next record may name no span, and come after a restart.
			a.sightings.put(tablePlaced, turnKey(t.id), t.home, now)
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

// isNeedless reports whether the logs of a stand-in's session have begun to come. A stand-in that was
// made before is made again, since its first delivery may have failed.
func (a *assembler) isNeedless(standIn *event, now time.Time) bool {
	_, isLogged := a.sightings.get(tableLogged, sessionKey(standIn.source, standIn.session).of(standIn.sender), now)
	_, isResent := a.sightings.get(tablePlaced, standIn.key(), now)
	return isLogged && !isResent
}

func turnKey(id pcommon.TraceID) sightingKey { return newSightingKey("turn", string(id[:])) }

// runOf names a session, or one process of it.
func runOf(e *event, session, run string) pcommon.TraceID {
	return digestOf(e.source.name+e.sender, session+run).traceID()
}

// promptOf returns the prompt that the event belongs to. Without an id or a known prompt, that is one
// turn for all that precedes the run's first prompt.
func (a *assembler) promptOf(e *event) prompt {
	own := prompt{Session: runOf(e, e.session, e.run), Turn: digestOf(e.source.name+e.sender, e.session+e.run, e.turn).traceID(), Time: e.start}
	switch {
	case !e.source.prompts || e.onlyPrompt:
		return own
	case e.turn != "" && e.source == geminiCLI:
		// Its subagents' events do not have the id.
		return a.prompts.add(own)
	case e.turn != "":
		return own
	case e.role == rolePrompt:
		own.Turn = e.id.traceID()
		return a.prompts.add(own)
	}
	if found, ok := a.prompts.before(own.Session, e.end); ok {
		return found
	}
	return own
}

// turnOf finds or begins the event's turn.
func (a *assembler) turnOf(e *event, now time.Time, out *output) *openTurn {
	found := a.promptOf(e)
	id, session, home := found.Turn, runOf(e, e.session, ""), found.Home
	if found.Delegated {
		// The turn is of its parent's conversation.
		e.bySubagent = true
		e.identity.Remove(keyConversationID)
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
		if home.trace.IsEmpty() {
			home, _ = a.sightings.get(tablePlaced, turnKey(id), now)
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
	if e.standIn {
		return place{}
	}
	at, _ := a.sightings.first(tableSpans, keysOf(e.sender, e.calls), now)
	return at
}

// homeFor is where the rest of the event's turn should go, if the event tells.
func (a *assembler) homeFor(e *event, now time.Time) place {
	at := a.knownPlace(e, now)
	if e.source == geminiCLI {
		// That is a stand-in, in a trace whose root is ours to make.
		at.parent = pcommon.SpanID{}
	}
	return at
}

func (a *assembler) place(e *event, t *openTurn, now time.Time) place {
	seen := a.sightings
	if at, ok := seen.get(tablePlaced, e.key(), now); ok {
		return at
	}
	at := a.knownPlace(e, now)
	session := sessionKey(e.source, e.session).of(e.sender)
	switch {
	case e.standIn:
		at = t.home
		seen.put(tableSpans, e.calls[0].of(e.sender), place{at.trace, e.id.spanID()}, now)
	case at.trace.IsEmpty():
		at.trace = e.id.traceID()
		if t != nil {
			at = t.home
		}
		// Spans that come later must not count these calls again.
		for _, call := range e.calls {
			seen.put(tableLogged, call.of(e.sender), at, now)
		}
		if e.source == geminiCLI || e.source == claudeCode && at == rootOf(at.trace) {
			seen.put(tableLogged, session, at, now)
		}
	case !e.context.trace.IsEmpty():
		if _, isLogged := seen.get(tableLogged, session, now); isLogged {
			seen.put(tableLogged, session, place{}, now)
		}
		if t != nil && at.parent.IsEmpty() {
			at = rootOf(at.trace)
		}
		// The record names its own place, so a resend needs no reminder.
		return at
	}
	seen.put(tablePlaced, e.key(), at, now)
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
