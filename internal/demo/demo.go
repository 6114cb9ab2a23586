// Package demo makes up the telemetry of a small company's agents. Nothing in it was measured, and every resource says so.
package demo

import (
	"cmp"
	"iter"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/pmetric"
	"go.opentelemetry.io/collector/pdata/ptrace"
)

const (
	day           = 24 * time.Hour
	slot          = 5 * time.Minute
	turnsPerBatch = 100
	// The last hour is what the dashboard opens on, so its metrics are as dense as an SDK's.
	recentMetricsStep = 30 * time.Second
	liveMetricsStep   = 10 * time.Second
)

// Batch is telemetry to send.
type Batch struct {
	Traces  ptrace.Traces
	Logs    plog.Logs
	Metrics pmetric.Metrics
	// Turns is the number of traces.
	Turns int
}

func newBatch() *Batch {
	return &Batch{Traces: ptrace.NewTraces(), Logs: plog.NewLogs(), Metrics: pmetric.NewMetrics()}
}

// Generator makes the same telemetry for the same seed and time.
type Generator struct {
	now time.Time
	// random decides what happens. ids also depends on the time, so that a second demo does not land in the first one's traces.
	random, ids *rand.Rand
	// opinions decides the scores, and released is when the support agent's new version came.
	opinions  *rand.Rand
	released  time.Time
	processes []*process
	sampled   time.Time
	live      *conversation
}

// New returns a Generator whose day ends now.
func New(seed uint64, now time.Time) *Generator {
	g := &Generator{now: now, random: rand.New(rand.NewPCG(seed, 0)), ids: rand.New(rand.NewPCG(seed, uint64(now.UnixNano())))}
	for _, a := range apps {
		g.processes = append(g.processes, newProcess(a, now.Add(-day-3*time.Hour)))
	}
	g.sampled = now.Add(-day)
	g.opinions, g.released = rand.New(rand.NewPCG(seed, 1)), now.Add(-releasedAgo)
	return g
}

// Day yields the past day, oldest first: this many ordinary turns, the incidents, and their logs and metrics.
func (g *Generator) Day(turns int) iter.Seq[*Batch] {
	return func(yield func(*Batch) bool) {
		batch, made := newBatch(), 0
		pending := slices.SortedStableFunc(slices.Values(incidents), func(a, b incident) int { return cmp.Compare(b.ago, a.ago) })
		for start := g.now.Add(-day); start.Before(g.now); start = start.Add(slot) {
			end := start.Add(slot)
			for due := int(math.Round(float64(turns) * shareBy(g.now.Sub(end)))); made < due; {
				c := g.newConversation(g.pickApp())
				for at := start.Add(g.between(0, slot)); c.hasMore() && made < due; made++ {
					at = g.add(batch, c.nextTurn(), at).Add(g.between(8*time.Second, 70*time.Second))
				}
				if batch.Turns >= turnsPerBatch {
					if !yield(batch) {
						return
					}
					batch = newBatch()
				}
			}
			for ; len(pending) > 0 && g.now.Add(-pending[0].ago).Before(end); pending = pending[1:] {
				at := g.now.Add(-pending[0].ago)
				for range pending[0].turns {
					g.add(batch, pending[0].play(g), at)
					at = at.Add(pending[0].every)
				}
			}
			step := slot
			if g.now.Sub(start) <= time.Hour {
				step = recentMetricsStep
			}
			for g.sampled.Before(end) {
				g.sample(batch, g.sampled.Add(step))
			}
		}
		yield(batch)
	}
}

// IncidentTurns is how many turns a Day has besides the ordinary ones.
func IncidentTurns() int {
	n := 0
	for _, i := range incidents {
		n += i.turns
	}
	return n
}

// Next returns one more turn, which ends now, and the metrics that are due.
func (g *Generator) Next(now time.Time) *Batch {
	g.now = now
	if g.live == nil || !g.live.hasMore() {
		g.live = g.newConversation(g.pickApp())
	}
	batch := newBatch()
	g.add(batch, g.live.nextTurn(), now)
	if now.Sub(g.sampled) >= liveMetricsStep {
		g.sample(batch, now)
	}
	return batch
}

// add puts a turn in the batch, earlier than asked if it would end in the future, and returns its end.
func (g *Generator) add(batch *Batch, t *trace, start time.Time) time.Time {
	if latest := g.now.Add(-t.clock); start.After(latest) {
		start = latest
	}
	t.write(batch, start)
	t.score(batch, start)
	return start.Add(t.clock)
}

// shareBy is the part of the day's turns that has happened by some time ago. Traffic peaks now, and is a quarter of
// that twelve hours before.
func shareBy(ago time.Duration) float64 {
	passed := 1 - float64(ago)/float64(day)
	return passed + 0.6*math.Sin(2*math.Pi*passed)/(2*math.Pi)
}

func (g *Generator) pickApp() *app {
	var weighted []*app
	for _, a := range apps {
		weighted = append(weighted, slices.Repeat([]*app{a}, a.weight)...)
	}
	return oneOf(g, weighted)
}

func oneOf[T any](g *Generator, items []T) T { return items[g.random.IntN(len(items))] }

func (g *Generator) chance(probability float64) bool { return g.random.Float64() < probability }

func (g *Generator) between(least, most time.Duration) time.Duration {
	return least + time.Duration(g.random.Int64N(int64(most-least)))
}

// spread is a factor near 1 with a long tail, as latencies and lengths have.
func (g *Generator) spread() float64 { return math.Exp(0.35 * g.random.NormFloat64()) }

func (g *Generator) about(typical time.Duration) time.Duration {
	return time.Duration(float64(typical) * g.spread())
}

func (g *Generator) fill(id []byte) {
	for i := range id {
		id[i] = byte(g.ids.Uint32())
	}
	id[0] |= 1
}

func (g *Generator) token(prefix string, length int) string {
	const alphabet = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"
	text := []byte(prefix)
	for range length {
		text = append(text, alphabet[g.ids.IntN(len(alphabet))])
	}
	return string(text)
}

func describe(resource pcommon.Resource, a *app, version string) {
	attributes{
		"service.name": a.service, "service.version": version, "service.instance.id": a.service + "-0",
		"host.name": "demo-host", "deployment.environment.name": "demo", "genaictl.demo": true,
		"telemetry.sdk.name": "opentelemetry", "telemetry.sdk.language": a.language,
	}.copyTo(resource.Attributes())
}
