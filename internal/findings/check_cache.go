package findings

import (
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/cachebreak"
	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const (
	maxCacheUsers = 500
	// maxPrompts is how many of a service's last prompts to one model are remembered. It is so far below
	// the 65,535 hashes that prompts which only share a hash are forgotten before they add up.
	maxPrompts = 32
	// hitExcuses is how long one hit shows that a prompt's caching works.
	hitExcuses = time.Hour
)

// cacheCheck finds prompts that are sent again and again, and paid in full each time.
type cacheCheck struct {
	engine *Engine
	users  map[cacheUser]*[]*prompt // the last used first
}

type cacheUser struct{ service, provider, model string }

type prompt struct {
	hash              uint16
	lastSent, lastHit time.Time
	// tokens is the least input seen, and so the most that the stable part can be.
	tokens int64
	// misses counts the calls since the last hit that came soon enough after another to have hit.
	misses int

	// What follows describes the misses that no finding has yet.
	unreported int64
	since      time.Time
	traceIDs   []turn.TraceID
}

// telling reports whether a call says anything of caching. One with no cache count may have hit.
func (c *cacheCheck) telling(call *turn.Call) bool {
	return call.PromptHash != 0 && call.CacheRead.Known() && !call.CostsNothing() && call.Status == turn.StatusOK &&
		call.Input.Value() >= c.engine.cfg.CacheMiss.MinTokens
}

func (c *cacheCheck) check(record, previous *turn.Record, prices *pricing.Table) {
	known := 0
	for i := 0; previous != nil && i < len(previous.Calls); i++ {
		if c.telling(&previous.Calls[i]) {
			known++
		}
	}
	for i := range record.Calls {
		if call := &record.Calls[i]; c.telling(call) {
			if known--; known < 0 {
				c.observe(record, call, prices)
			}
		}
	}
}

func (c *cacheCheck) forgetTurns() {
	for _, prompts := range c.users {
		for _, p := range *prompts {
			p.traceIDs = nil
		}
	}
}

func (c *cacheCheck) promptOf(record *turn.Record, call *turn.Call) *prompt {
	recent := slot(&c.users, cacheUser{record.Service, call.Provider, call.Model}, maxCacheUsers)
	at := slices.IndexFunc(*recent, func(p *prompt) bool { return p.hash == call.PromptHash })
	if at < 0 {
		if len(*recent) < maxPrompts {
			*recent = append(*recent, &prompt{})
		}
		at = len(*recent) - 1
		*(*recent)[at] = prompt{hash: call.PromptHash, tokens: call.Input.Value()}
	}
	found := (*recent)[at]
	copy((*recent)[1:], (*recent)[:at])
	(*recent)[0] = found
	return found
}

func (c *cacheCheck) observe(record *turn.Record, call *turn.Call, prices *pricing.Table) {
	p := c.promptOf(record, call)
	warm := call.Start.Sub(p.lastSent).Abs() <= cachebreak.Life
	p.lastSent, p.tokens = call.Start, min(p.tokens, call.Input.Value())
	if call.CacheRead.Value() > 0 {
		p.lastHit, p.misses, p.unreported, p.traceIDs = call.Start, 0, 0, p.traceIDs[:0]
		return
	}
	if !warm || call.Start.Sub(p.lastHit).Abs() < hitExcuses {
		return
	}
	if p.unreported == 0 {
		p.since = call.Start
	}
	if p.misses, p.unreported = p.misses+1, p.unreported+1; len(p.traceIDs) < maxTraceIDs {
		p.traceIDs = append(p.traceIDs, record.TraceID)
	}
	// Such a prompt may be in every turn, so its misses are reported a batch at a time.
	if p.misses%c.engine.cfg.CacheMiss.MinCalls == 0 {
		c.report(record, call, p, prices)
		p.unreported, p.traceIDs = 0, p.traceIDs[:0]
	}
}

func (c *cacheCheck) report(record *turn.Record, call *turn.Call, p *prompt, prices *pricing.Table) {
	rates := prices.Tariff(call.Provider, call.Model, pricing.TermsOf(call)).RatesAt(call.Start.Unix(), call.Input.Value())
	if rates == nil {
		return
	}
	tokens := p.tokens * p.unreported
	saving := rates.Cost(pricing.Usage{Input: tokens, CacheRead: tokens}).Saved()
	if saving.IsZero() {
		return
	}
	e := c.engine
	e.board.add(&sighting{
		key:     keyOf(string(KindCacheMiss), record.Service, call.Provider, call.Model, strconv.Itoa(int(p.hash))),
		atStake: saving,
		Finding: Finding{
			Kind: KindCacheMiss, Service: record.Service,
			Title: fmt.Sprintf("%s never hits the prompt cache of %s", serviceOf(record), call.Model),
			Detail: fmt.Sprintf("Prompts of %d tokens or more begin alike and follow within minutes, yet none is read from the cache. "+
				"Caching could save up to %s a call.", p.tokens, dollars(saving.Float64()/float64(p.unreported))),
			FirstSeen: e.notAfterNow(p.since), LastSeen: e.notAfterNow(call.Start), Count: p.unreported, TraceIDs: p.traceIDs,
		},
	}, e.now())
}
