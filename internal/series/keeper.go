package series

import (
	"context"
	"time"

	"go.opentelemetry.io/collector/pdata/pmetric"
)

const (
	sampleInterval = 10 * time.Second
	// refreshPause lets the queries of one page share a read of the source, and catchUp bounds the read
	// that a query meets after a time without any.
	refreshPause = 250 * time.Millisecond
	catchUp      = 5 * time.Minute
	// recentWindow is what is answered from while all history is being read, if that takes over historyWait.
	recentWindow = 200 * time.Minute
	historyWait  = 2 * time.Second
)

// Keeper keeps a Cache of a source and of the process itself up to date. It owns the reads, so that a
// caller who goes away does not abandon one half done. History is first read when somebody asks.
type Keeper struct {
	process  *Process
	requests chan chan answer
	forgets  chan struct{}
	wait     time.Duration

	// The members below belong to Run.
	all, recent *Cache
	reading     chan error // set while all history is being read
	refreshed   time.Time
}

type answer struct {
	cache *Cache
	err   error
}

// NewKeeper returns a Keeper, which answers while Run runs.
func NewKeeper(source Source, process *Process) *Keeper {
	k := &Keeper{process: process, requests: make(chan chan answer), forgets: make(chan struct{}), wait: historyWait}
	k.startOver(source)
	return k
}

func (k *Keeper) startOver(source Source) {
	k.all, k.recent, k.refreshed = NewCache(source, time.Now), NewCache(source, time.Now), time.Time{}
	k.recent.horizon = recentWindow
}

// Forget drops all that was read, for a source that has lost some of it. No later Cache has that.
func (k *Keeper) Forget(ctx context.Context) error {
	select {
	case k.forgets <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Cache returns the up-to-date cache. While history is being read, it holds the last hours alone.
func (k *Keeper) Cache(ctx context.Context) (*Cache, error) {
	reply := make(chan answer, 1)
	select {
	case k.requests <- reply:
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	select {
	case a := <-reply:
		return a.cache, a.err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// Run works until the context ends.
func (k *Keeper) Run(ctx context.Context) {
	ticker := time.NewTicker(sampleInterval)
	defer ticker.Stop()
	k.add(k.process.Sample(ctx))
	for {
		select {
		case <-ctx.Done():
			if k.reading != nil {
				k.finishReading(<-k.reading)
			}
			return
		case <-ticker.C:
			k.add(k.process.Sample(ctx))
			if k.recent == nil && time.Since(k.refreshed) > catchUp {
				k.refresh(ctx, k.all) // an error that lasts is met again by the next query
			}
		case err := <-k.reading:
			k.finishReading(err)
		case <-k.forgets:
			if k.reading != nil {
				k.finishReading(<-k.reading)
			}
			k.startOver(k.all.source)
			k.add(k.process.Sample(ctx))
		case reply := <-k.requests:
			reply <- k.answer(ctx)
		}
	}
}

func (k *Keeper) add(sample pmetric.Metrics) {
	k.all.Add(sample)
	if k.recent != nil {
		k.recent.Add(sample)
	}
}

func (k *Keeper) answer(ctx context.Context) answer {
	if k.recent != nil && k.reading == nil {
		done := make(chan error, 1)
		k.reading = done
		go func() { done <- k.all.Refresh(ctx) }()
		select {
		case err := <-done:
			k.finishReading(err)
			return answer{k.all, err}
		case <-time.After(k.wait):
		}
	}
	if k.recent != nil {
		return k.refresh(ctx, k.recent)
	}
	return k.refresh(ctx, k.all)
}

func (k *Keeper) finishReading(err error) {
	if k.reading = nil; err == nil {
		k.recent, k.refreshed = nil, time.Time{}
	}
}

func (k *Keeper) refresh(ctx context.Context, cache *Cache) answer {
	if time.Since(k.refreshed) > refreshPause {
		if err := cache.Refresh(ctx); err != nil {
			return answer{err: err}
		}
		k.refreshed = time.Now()
	}
	return answer{cache: cache}
}
