// Package clickhousestore keeps turns in ClickHouse, for any number of writers and readers that know
// nothing of each other. docs/cluster.md describes the tables, and why totals stay exact.
package clickhousestore

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/tls"
	"fmt"
	"maps"
	"sync"
	"sync/atomic"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2"
	"go.uber.org/zap"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
)

// Options says how to reach the database.
type Options struct {
	// Endpoints speak the native protocol. The first that answers is used.
	Endpoints                    []string
	Database, Username, Password string
	TLS                          *tls.Config
	// Cluster, when set, spreads the tables over the shards of that ClickHouse cluster.
	Cluster    string
	Replicated bool
	// CreateSchema makes and upgrades the tables. Without it they must be there.
	CreateSchema bool
	// Settings are sent with every query, over the store's own.
	Settings map[string]string
	// SettleAfter is how long an ended turn must be quiet before watchers hear that it has settled.
	SettleAfter time.Duration
	// WriterName opens the name of this process's audit chain.
	WriterName, AuditKey string
	Logger               *zap.Logger
}

// DefaultSettleAfter is the default of Options.SettleAfter.
const DefaultSettleAfter = intake.DefaultSettleAfter

const (
	maxConnections = 16
	// chorePatience bounds work that no request is waiting for.
	chorePatience = time.Minute
	taskPause     = 30 * time.Second
)

// Store reads the database. NewWriter gives the means to write to it.
type Store struct {
	opts Options
	conn clickhouse.Conn
	// skew is how far the server's clock is ahead of this machine's.
	skew     time.Duration
	lastTick atomic.Int64
	trail    *trail
	feed     feed
	// reindexing is set while some turns have rows that another release made.
	reindexing atomic.Bool
	claims     claims

	// opened is when the store was, by the server's clock, and life ends when it is closed.
	opened  time.Time
	life    context.Context
	stop    context.CancelFunc
	stopped sync.WaitGroup
}

var _ store.Backend = (*Store)(nil)

// Open connects, and makes sure of the schema.
func Open(ctx context.Context, opts Options) (*Store, error) {
	opts.SettleAfter, opts.Logger = cmp.Or(opts.SettleAfter, DefaultSettleAfter), cmp.Or(opts.Logger, zap.NewNop())
	if err := ValidateNames(opts.Database, opts.Cluster); err != nil {
		return nil, err
	}
	if opts.CreateSchema {
		if err := createDatabase(ctx, &opts); err != nil {
			return nil, fmt.Errorf("create the database %s at %v: %w", opts.Database, opts.Endpoints, err)
		}
	}
	conn, err := connect(&opts, opts.Database)
	if err != nil {
		return nil, err
	}
	s := &Store{opts: opts, conn: conn}
	s.trail, s.claims.own = newTrail(s), document{s, claimPrefix + rand.Text()}
	s.feed.Feed = intake.NewFeed(opts.SettleAfter, maxRestingTurns)
	if err = s.migrate(ctx); err == nil {
		err = s.measureSkew(ctx)
	}
	if err != nil {
		_ = conn.Close() // the first error says more
		return nil, fmt.Errorf("open the database %s at %v: %w", opts.Database, opts.Endpoints, err)
	}
	s.opened = time.Now().Add(s.skew)
	s.life, s.stop = context.WithCancel(context.Background())
	s.every(s.life, &s.stopped, pollInterval, "follow changes", s.poll)
	s.untilDone("index older turns", s.reindex)
	s.untilDone("finish an erasure", func(ctx context.Context) (bool, error) { return true, s.resumeErasures(ctx) })
	return s, nil
}

func connect(opts *Options, database string) (clickhouse.Conn, error) {
	settings := clickhouse.Settings{
		// A writer must read what it has just written, and what any other has been told is written.
		"async_insert": 0, "distributed_foreground_insert": 1, "load_balancing": "in_order", "prefer_localhost_replica": 0,
		// A sender's clock chooses the partition.
		"max_partitions_per_insert_block": 0,
		// A shard gets the parameters as part of the query.
		"max_query_size": 16 << 20,
		// Filters compare numbers that are stored as text.
		"precise_float_parsing": 1,
	}
	if opts.Replicated {
		settings["insert_quorum"] = "auto"
	}
	for name, value := range maps.All(opts.Settings) {
		settings[name] = value
	}
	return clickhouse.Open(&clickhouse.Options{
		Addr: opts.Endpoints, TLS: opts.TLS, Settings: settings,
		Auth:         clickhouse.Auth{Database: database, Username: opts.Username, Password: opts.Password},
		Compression:  &clickhouse.Compression{Method: clickhouse.CompressionLZ4},
		MaxOpenConns: maxConnections, MaxIdleConns: maxConnections,
	})
}

func (s *Store) measureSkew(ctx context.Context) error {
	var now int64
	err := s.conn.QueryRow(ctx, "SELECT "+serverNanos).Scan(&now)
	s.skew = time.Until(time.Unix(0, now))
	return err
}

// reserve returns the first of n numbers that this process has not used. They are close to the time in
// Unix nanoseconds, so they put what several writers store in order.
func (s *Store) reserve(n int) int64 {
	for {
		last := s.lastTick.Load()
		first := max(last+1, time.Now().UnixNano())
		if s.lastTick.CompareAndSwap(last, first+int64(n)) {
			return first
		}
	}
}

// every repeats a chore until life ends. It logs the first of a run of failures.
func (s *Store) every(life context.Context, group *sync.WaitGroup, interval time.Duration, name string, chore func(context.Context) error) {
	group.Go(func() {
		for failing := false; ; {
			select {
			case <-life.Done():
				return
			case <-time.After(interval):
			}
			ctx, cancel := context.WithTimeout(life, chorePatience)
			err := chore(ctx)
			cancel()
			if err != nil && !failing && life.Err() == nil {
				s.opts.Logger.Warn("Cannot "+name+"; will keep trying", zap.Error(err))
			}
			failing = err != nil
		}
	})
}

// untilDone runs a task of any length in the background, and again after a pause for as long as it asks.
func (s *Store) untilDone(name string, task func(context.Context) (again bool, err error)) {
	life := s.life
	s.stopped.Go(func() {
		for {
			again, err := task(life)
			if err != nil && life.Err() == nil {
				s.opts.Logger.Warn("Cannot "+name+"; will keep trying", zap.Error(err))
			}
			if !again {
				return
			}
			select {
			case <-life.Done():
				return
			case <-time.After(taskPause):
			}
		}
	})
}

// Close ends the store. Close its writers first.
func (s *Store) Close() error {
	s.stop()
	s.stopped.Wait()
	return s.conn.Close()
}

const noAnswer = "ClickHouse does not answer: "

// Probe implements store.Prober.
func (s *Store) Probe(ctx context.Context) (failure string) {
	if _, err := (document{s, versionDocument}).Load(ctx); err != nil {
		return noAnswer + err.Error()
	}
	return ""
}

// Status implements store.Reader. A database that does not answer is a failure to report, not an error.
func (s *Store) Status(ctx context.Context) (store.Status, error) {
	var (
		status       = store.Status{Mode: "clickhouse"}
		days, oldest int64
		q            statement
	)
	err := s.each(ctx, &q, `SELECT toInt64(count()), toInt64(countIf(NOT ended)), toInt64(uniqExact(day)), min(start),
		(SELECT toInt64(sum(bytes_on_disk)) FROM system.parts WHERE active AND database = `+q.text(s.opts.Database)+`)
		FROM turns FINAL WHERE live`, nil, &status.Turns, &status.OpenTurns, &days, &oldest, &status.Bytes)
	if err != nil {
		status.Failure = noAnswer + err.Error()
	} else if status.Turns > 0 {
		status.Days, status.Oldest = int(days), time.Unix(0, oldest).UTC()
	}
	if s.reindexing.Load() {
		status.Warnings = []string{store.UpgradeWarning}
	}
	return status, ctx.Err()
}
