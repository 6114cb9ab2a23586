// Package cachebreak finds the calls that read less from a provider's prompt cache than the call before them had
// left there, and says why. It reads only sizes and hashes.
package cachebreak

import (
	"slices"
	"strings"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const (
	// minTokens is the shortest prompt that the large providers cache, and so the least loss that is no rounding.
	minTokens = 1024
	// minPercent is the least loss, of what the cache could have served.
	minPercent = 10
	// maxThreads bounds the threads of calls, such as those of subagents, that a Conversation follows at once.
	maxThreads = 8
)

// Break is a call that missed the cache.
type Break struct {
	// Call is its place in its record.
	Call  int
	Cause Cause
	// Detail says what happened, in a sentence or two.
	Detail string
	// Tokens could have been read from the cache, and Lost is what that would have saved. Priced is false when
	// that is not known.
	Tokens int64
	Lost   pricing.Amount
	Priced bool
}

// Conversation remembers the last call of each thread. The zero value has seen none.
type Conversation struct{ threads []sent }

// sent is what is remembered of a call.
type sent struct {
	trace                  turn.TraceID
	start, end             time.Time
	provider, model, agent string
	toolSet                string
	hashes                 turn.Hashes
	replies                int
	// Of the input, fresh is what no call has carried before, opening is the definitions and the system prompt,
	// and unseen is what the span does not show.
	input, fresh, opening, unseen int64
	read                          int64
	// left is what the call left in the cache, and proven is set once its thread has used the cache.
	left   int64
	proven bool
	life   time.Duration
}

// Tools returns the definitions of a tool set by its id, or nil when they are not known.
type Tools func(id string) []turn.Definition

// Add takes a conversation's next turn, and returns its breaks. Turns with no conversation id may be of anyone.
func (c *Conversation) Add(record *turn.Record, tools Tools, prices *pricing.Table) (breaks []Break) {
	for i := range record.Calls {
		call := &record.Calls[i]
		if !Telling(call) {
			continue
		}
		now := sentOf(record, call)
		if at, relation := c.before(&now, record.ConversationID != ""); at >= 0 {
			before := c.threads[at]
			c.threads = slices.Delete(c.threads, at, at+1)
			now.proven, now.life = now.proven || before.proven, max(now.life, before.life)
			if found, ok := compare(&before, &now, relation, tools); ok {
				found.Call = i
				found.Lost, found.Priced = lost(prices, call, found.Tokens)
				// A count of 0 is also what a provider with no cache reports.
				if before.proven || found.Cause != CauseUnknown && !found.Lost.IsZero() {
					breaks = append(breaks, found)
				}
			}
		}
		c.threads = append(slices.Delete(c.threads, 0, max(len(c.threads)+1-maxThreads, 0)), now)
	}
	return breaks
}

// Telling reports whether a call says anything of the cache. One with no cache count may have hit.
func Telling(call *turn.Call) bool {
	return call.Input.Value() >= minTokens && (call.CacheRead.Known() || call.CacheWrite.Known()) &&
		call.Status == turn.StatusOK && !call.Summed && !call.CostsNothing()
}

func sentOf(record *turn.Record, call *turn.Call) sent {
	s := sent{
		trace: record.TraceID, start: call.Start, end: call.Start.Add(time.Duration(call.DurationMs * float64(time.Millisecond))),
		provider: call.Provider, model: call.Model, agent: call.Agent, toolSet: call.ToolSet,
		input: call.Input.Value(), unseen: call.Input.Value(), read: call.CacheRead.Value(), life: Life,
	}
	s.left = s.read + call.CacheWrite.Value()
	s.proven = s.left > 0
	// Claude and Nova cache only what they are told to, and count it. The others cache every prompt unasked.
	if call.CacheWrite.Value() == 0 && !strings.Contains(call.Model, "claude") && !strings.Contains(call.Model, "nova") {
		s.left = s.input
	}
	if call.Units["cache_write_1h_tokens"] > 0 {
		s.life = time.Hour
	}
	if context := call.Context; context != nil {
		s.hashes, s.replies = context.Hashes, context.Replies
		s.fresh, s.opening, s.unseen = context.Message, context.Definitions+context.System, context.Unseen
		for _, result := range context.Results {
			if result.New {
				s.fresh += result.Tokens
			}
		}
	}
	return s
}

// Life is the shortest time for which the large providers keep a prompt.
const Life = 5 * time.Minute

// relation is how a call follows an earlier one. A lower one is surer.
type relation int

const (
	continues relation = iota // it repeats all the messages of the other
	rewrites                  // it is the same agent with another history
	mayFollow                 // it is the same agent, and the spans do not show its history
	reopens                   // it begins a thread with the same prompt at another time of day
	unrelated
)

// before returns the place of the call that one follows, or -1. sameConversation is false when the calls of other
// turns may be somebody else's.
func (c *Conversation) before(now *sent, sameConversation bool) (at int, best relation) {
	at, best = -1, unrelated
	for i := range c.threads {
		// What a call writes to the cache is there once it has answered.
		if other := &c.threads[i]; !other.end.After(now.start) && other.start.Before(now.start) {
			if r := relationOf(other, now, sameConversation || other.trace == now.trace); r <= best && r != unrelated {
				at, best = i, r
			}
		}
	}
	return at, best
}

func relationOf(before, now *sent, related bool) relation {
	messages := before.hashes.Of(turn.HashedMessages)
	if messages != 0 && now.replies == before.replies+1 && now.hashes.Of(turn.HashedEarlier) == messages {
		return continues
	}
	sameSystem := before.hashes.Of(turn.HashedSystem) == now.hashes.Of(turn.HashedSystem)
	if !sameModel(before, now) || before.agent != now.agent || !sameSystem && !clockChanged(before, now) {
		return unrelated
	}
	showsHistory := messages != 0 && now.hashes.Of(turn.HashedMessages) != 0
	switch {
	case related && showsHistory && now.replies == before.replies && now.hashes.Of(turn.HashedMessages) == messages && now.replies > 0:
		return continues
	case related && showsHistory && now.replies > 0 && now.replies <= before.replies+1:
		return rewrites
	// Without the messages, a subagent that shares a prompt with the last one looks like a miss. A fall does not.
	case related && now.input >= before.input && (now.replies > 0 || now.unseen > now.input/2):
		if now.read > 0 && now.read <= before.left && before.left-now.read < minTokens {
			return continues
		}
		if now.read == 0 || now.read < before.read {
			return mayFollow
		}
	case now.replies == 0 && !sameSystem && before.toolSet == now.toolSet:
		return reopens
	}
	return unrelated
}

func sameModel(a, b *sent) bool { return a.provider == b.provider && a.model == b.model }

func clockChanged(before, now *sent) bool {
	was, is := before.hashes.Of(turn.HashedClock), now.hashes.Of(turn.HashedClock)
	return was != 0 && is != 0 && was != is
}

func compare(before, now *sent, r relation, tools Tools) (Break, bool) {
	could := min(before.left, now.input)
	switch r {
	case rewrites, mayFollow:
		could = min(could, now.input-now.fresh)
	case reopens:
		could = min(could, before.opening, now.opening)
	}
	found := Break{Tokens: could - now.read}
	if found.Tokens < minTokens || found.Tokens*100 < could*minPercent {
		return Break{}, false
	}
	found.Cause, found.Detail = explain(before, now, r, tools)
	return found, true
}

// lost returns what a call paid beyond its price with so many more tokens read from the cache.
func lost(prices *pricing.Table, call *turn.Call, tokens int64) (amount pricing.Amount, priced bool) {
	meter := store.MeterOf(prices, call)
	rates := prices.Tariff(call.Provider, call.Model, pricing.TermsOf(call)).RatesAt(call.Start.Unix(), call.Input.Value())
	if !meter.Priced() || rates == nil {
		return pricing.Amount{}, false
	}
	meter.Pass(call.CacheRead.Value())
	return meter.CostOf(tokens).Sub(rates.Cost(pricing.Usage{Input: tokens, CacheRead: tokens}).CacheRead), true
}
