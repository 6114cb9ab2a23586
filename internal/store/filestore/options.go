// Package filestore keeps turns as daily JSON Lines files, or in memory. docs/file-format.md specifies
// the files, and docs/architecture.md gives the reasons.
package filestore

import (
	"cmp"
	"time"

	"go.uber.org/zap"

	"github.com/otelcolgenai/otelcol-genai/internal/store/expiry"
	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
)

// Options configures a store. A zero member takes its default.
type Options struct {
	Directory string
	// ReadOnly follows a folder that another process may be writing.
	ReadOnly bool
	// MemoryOnly keeps the newest RingCapacity turns in memory, and touches no file.
	MemoryOnly   bool
	RingCapacity int
	// RetainDays is the number of days kept before today, and MaxBytes the size kept. 0 keeps all.
	RetainDays int
	MaxBytes   int64
	// Expiry has the limits that are shorter, for content and for tenants.
	Expiry expiry.Policy
	// RetentionGrace is how long limits that have become shorter are held back. 0 applies them at once.
	RetentionGrace time.Duration
	// MinFreeBytes is the free space under which telemetry is refused. Nil takes a default that suits the disk.
	MinFreeBytes *int64
	// MaxSpans is the number of a turn's spans that are stored in full. 0 stores all in full.
	MaxSpans int
	// IdleTTL is how long a turn without a root stays running.
	IdleTTL time.Duration
	// SettleAfter is how long an ended turn must be quiet before watchers hear that it has settled.
	SettleAfter time.Duration
	// SealAfter is how long a past day must be quiet before it is compressed.
	SealAfter    time.Duration
	SyncInterval time.Duration
	AuditKey     string
	Logger       *zap.Logger

	// now is the wall clock. Tests replace it.
	now func() time.Time
	// noIndexer leaves it to a test when text is indexed.
	noIndexer bool
	// upgradeAtStart is how long a start may spend on the spans of an earlier release's turns. The keeper does the rest.
	upgradeAtStart time.Duration
}

// Defaults of Options.
const (
	DefaultRingCapacity = 2000
	DefaultIdleTTL      = 300 * time.Second
	DefaultSettleAfter  = intake.DefaultSettleAfter
	DefaultSealAfter    = 30 * time.Second
	DefaultSyncInterval = 5 * time.Second
)

// Bounds on what a store holds in memory.
const (
	// maxActiveTurns and maxOpenSpans bound the turns that have no record on disk yet. Past either, the
	// longest idle are written as incomplete; a later span still completes them.
	maxActiveTurns = 20_000
	maxOpenSpans   = 80_000
	// maxRestingTurns bounds the turns that wait to settle. Past it, the oldest settle early.
	maxRestingTurns = 2_000
	// hugeTurn is the most spans that one turn adds to the count by which senders are slowed.
	hugeTurn = 10_000
	// partBytes is how much of a request is encoded, and written under one hold of the lock.
	partBytes = 1 << 20
	// maxWaitingBytes bounds the spans that wait to learn whether their trace is a GenAI trace.
	maxWaitingBytes = 16 << 20
	// maxMemoryBytes bounds a store that is in memory only.
	maxMemoryBytes = 256 << 20
)

const (
	// tick is how often turns are folded and their records written.
	tick = 100 * time.Millisecond
	// recordAfter is how long an ended turn must be quiet before its record is written.
	recordAfter = 200 * time.Millisecond
	// maxRecordDelay is the longest that a turn with many revisions must be quiet before the next is written.
	maxRecordDelay = time.Hour
	// largeTurn is the number of spans from which a turn is expensive to fold, or to read back from disk.
	largeTurn = 500
)

func (o Options) withDefaults() Options {
	o.RingCapacity = cmp.Or(o.RingCapacity, DefaultRingCapacity)
	o.IdleTTL = cmp.Or(o.IdleTTL, DefaultIdleTTL)
	o.SettleAfter = cmp.Or(o.SettleAfter, DefaultSettleAfter)
	o.SealAfter = cmp.Or(o.SealAfter, DefaultSealAfter)
	o.SyncInterval = cmp.Or(o.SyncInterval, DefaultSyncInterval)
	o.upgradeAtStart = cmp.Or(o.upgradeAtStart, 10*time.Second)
	o.Logger = cmp.Or(o.Logger, zap.NewNop())
	if o.now == nil {
		o.now = time.Now
	}
	return o
}

func (o Options) limits() limits { return limits{o.RetainDays, o.MaxBytes, o.Expiry} }
