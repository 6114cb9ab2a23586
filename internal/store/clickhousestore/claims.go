package clickhousestore

import (
	"context"
	"fmt"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/background"
)

const (
	claimPrefix = "claim."
	// claimLease is how long the claim of a process that died holds.
	claimLease    = 30 * time.Second
	maxClaimPause = 200 * time.Millisecond
)

// claims lets one process at a time edit documents. ClickHouse has no locks, so each writes its claim and then looks
// for those of others: of two that overlap, at least one sees the other and steps back.
type claims struct {
	mu sync.Mutex
	// own is empty while this process claims nothing.
	own document
}

// Claim implements docstore.Claim.
func (d document) Claim(ctx context.Context) (release func(), err error) {
	c := &d.store.claims
	c.mu.Lock()
	for {
		alone, err := c.try(ctx)
		if err == nil && alone {
			return func() { c.withdraw(ctx); c.mu.Unlock() }, nil
		}
		c.withdraw(ctx)
		if err == nil && !background.Sleep(ctx, rand.N(maxClaimPause)) {
			err = ctx.Err()
		}
		if err != nil {
			c.mu.Unlock()
			return nil, fmt.Errorf("wait for other dashboards to finish with %s: %w", d, err)
		}
	}
}

func (c *claims) try(ctx context.Context) (alone bool, err error) {
	if err := c.own.Save(ctx, []byte("editing")); err != nil {
		return false, err
	}
	var q statement
	alone = true
	err = c.own.store.each(ctx, &q, "SELECT name FROM documents WHERE startsWith(name, "+q.text(claimPrefix)+") AND name != "+q.text(c.own.name)+
		" AND written > "+serverNanos+" - "+q.integer(claimLease.Nanoseconds())+" GROUP BY name HAVING argMax(body, written) != ''",
		func() error { alone = false; return nil }, new(string))
	return alone, err
}

func (c *claims) withdraw(ctx context.Context) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), claimLease/10)
	defer cancel()
	_ = c.own.Save(ctx, nil) // the claim runs out by itself
}
