package signin

import (
	"context"
	"errors"
	"hash/maphash"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"
	"golang.org/x/time/rate"
)

var errTooManyTries = errors.New("too many wrong passwords; wait a little")

const (
	// Once its free failures are used up, a name or an address gets one try in each failurePause.
	failurePause       = time.Second
	freeFailuresOfName = 5
	freeFailuresOfPeer = 30
	// maxWait is how long a try waits for its turn, and maxCounted bounds the names and the addresses.
	maxWait    = 5 * time.Second
	maxCounted = 50_000
)

// throttle slows tries after failures. It locks nobody out, so a stranger cannot do that to a user.
type throttle struct {
	seed         maphash.Seed
	names, peers *lru.Cache[uint64, *failures]
}

// failures lets one try run at a time, so that trying many at once gains nothing.
type failures struct {
	turn chan struct{}
	left *rate.Limiter
}

func newThrottle() *throttle {
	names, _ := lru.New[uint64, *failures](maxCounted) // a positive size cannot fail
	peers, _ := lru.New[uint64, *failures](maxCounted)
	return &throttle{maphash.MakeSeed(), names, peers}
}

func (t *throttle) failuresOf(counted *lru.Cache[uint64, *failures], text string, free int) *failures {
	key := maphash.String(t.seed, text)
	if known, ok := counted.Get(key); ok {
		return known
	}
	fresh := &failures{make(chan struct{}, 1), rate.NewLimiter(rate.Every(failurePause), free)}
	if known, ok, _ := counted.PeekOrAdd(key, fresh); ok {
		return known
	}
	return fresh
}

// try runs a check once the name and the address have their turn, and counts its failure against both.
func (t *throttle) try(ctx context.Context, name, address string, check func() error) error {
	ctx, cancel := context.WithTimeout(ctx, maxWait)
	defer cancel()
	return t.failuresOf(t.peers, address, freeFailuresOfPeer).try(ctx, func() error {
		return t.failuresOf(t.names, name, freeFailuresOfName).try(ctx, check)
	})
}

func (f *failures) try(ctx context.Context, check func() error) error {
	select {
	case f.turn <- struct{}{}:
		defer func() { <-f.turn }()
	case <-ctx.Done():
		return errTooManyTries
	}
	if missing := 1 - f.left.Tokens(); missing > 0 {
		select {
		case <-time.After(time.Duration(missing * float64(failurePause))):
		case <-ctx.Done():
			return errTooManyTries
		}
	}
	err := check()
	if errors.Is(err, errWrongCredentials) {
		f.left.Reserve()
	}
	return err
}
