package compare

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/store/filestore"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// shape makes the values of one conversation.
type shape func(*rand.Rand) []float64

func single(value func(*rand.Rand) float64) shape {
	return func(r *rand.Rand) []float64 { return []float64{value(r)} }
}

func chance(r *rand.Rand, p float64) float64 {
	if r.Float64() < p {
		return 1
	}
	return 0
}

// conversation has a skewed number of turns, which share a level.
func conversation(value func(r *rand.Rand, level float64) float64) shape {
	return func(r *rand.Rand) []float64 {
		level := r.NormFloat64()
		values := make([]float64, 1+int(6*r.ExpFloat64()))
		for i := range values {
			values[i] = value(r, level)
		}
		return values
	}
}

var shapes = map[string]shape{
	"even":               single(func(r *rand.Rand) float64 { return 200 + 700*r.Float64() }),
	"log-normal":         single(func(r *rand.Rand) float64 { return math.Exp(1.5 * r.NormFloat64()) }),
	"Pareto":             single(func(r *rand.Rand) float64 { return math.Pow(1-r.Float64(), -1/1.5) }),
	"mostly free":        single(func(r *rand.Rand) float64 { return chance(r, 0.1) * r.ExpFloat64() }),
	"rare errors":        single(func(r *rand.Rand) float64 { return chance(r, 0.02) }),
	"common errors":      single(func(r *rand.Rand) float64 { return chance(r, 0.4) }),
	"dear conversations": conversation(func(r *rand.Rand, level float64) float64 { return math.Exp(level + r.NormFloat64()/2) }),
	"bad conversations":  conversation(func(r *rand.Rand, level float64) float64 { return chance(r, 1/(1+math.Exp(3-3*level))) }),
}

func simulate(r *rand.Rand, of shape, sizes [sideCount]int, factorOfB float64) Measure {
	var g gathered
	g.groups = make([][sideCount]tally, 0, sizes[sideA]+sizes[sideB])
	group := 0
	for side, factor := range []float64{1, factorOfB} {
		for range sizes[side] {
			for _, value := range of(r) {
				g.add(group, side, factor*value)
			}
			group++
		}
	}
	return g.judge("x")
}

func TestEqualVersionsAreRarelyToldApart(t *testing.T) {
	const runs = 1000
	for name, of := range shapes {
		for _, sizes := range [][sideCount]int{{12, 12}, {40, 40}, {200, 200}, {15, 200}, {200, 50}} {
			r, told := rand.New(rand.NewPCG(1, 2)), 0
			for range runs {
				if simulate(r, of, sizes, 1).Verdict != VerdictUnclear {
					told++
				}
			}
			t.Logf("%s %v: %.1f%%", name, sizes, 100*float64(told)/runs)
			// 5% and two standard errors of so many runs.
			assert.LessOrEqual(t, float64(told)/runs, 0.064, "%s, with %v conversations", name, sizes)
		}
	}
}

func TestARealChangeIsFoundAndItsIntervalHoldsIt(t *testing.T) {
	const runs = 1000
	r := rand.New(rand.NewPCG(3, 4))
	trueDifference := 0.5 * math.Exp((1+0.25)/2) // half the mean of the shape's log-normal values
	worse, held := 0, 0
	for range runs {
		m := simulate(r, shapes["dear conversations"], [sideCount]int{600, 600}, 1.5)
		if m.Verdict == VerdictWorse {
			worse++
		}
		if *m.Low <= trueDifference && trueDifference <= *m.High {
			held++
		}
	}
	assert.Greater(t, float64(worse)/runs, 0.9)
	assert.InDelta(t, 0.95, float64(held)/runs, 0.025)
}

// For equal sides of independent turns this is Student's interval: sqrt(2 * 55/6 / 10) times 2.2622 for 9 degrees.
func TestIntervalOfIndependentTurns(t *testing.T) {
	var g gathered
	for i := range 10 {
		g.add(i, sideA, float64(10+i))
		g.add(10+i, sideB, float64(6+i))
	}
	m := g.judge("x")
	assert.InDelta(t, -4-3.063, *m.Low, 0.001)
	assert.InDelta(t, -4+3.063, *m.High, 0.001)
	assert.Equal(t, VerdictBetter, m.Verdict)
}

func TestAGroupOnBothSidesIsComparedWithItself(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	var paired, apart gathered
	for i := range 30 {
		level := 100 * r.ExpFloat64()
		a, b := level+r.Float64(), level+r.Float64()+1
		paired.add(i, sideA, a)
		paired.add(i, sideB, b)
		apart.add(i, sideA, a)
		apart.add(30+i, sideB, b)
	}
	assert.Equal(t, VerdictWorse, paired.judge("x").Verdict)
	assert.Equal(t, VerdictUnclear, apart.judge("x").Verdict)
}

func TestEqualValuesDoNotDifferByRounding(t *testing.T) {
	var g gathered
	for i := range 1000 {
		g.add(i, min(i/13, sideB), 0.1)
	}
	assert.Equal(t, VerdictUnclear, g.judge("x").Verdict)
}

func TestTurnsOfFewConversationsAreTooFew(t *testing.T) {
	c := newComparison(nil)
	for i := range 600 {
		side := i % 2
		c.add(side, &turn.Record{Identity: turn.Identity{ConversationID: fmt.Sprint(i % 6)}, DurationMs: float64(100 + 900*side)})
	}
	c.add(sideB, &turn.Record{Status: turn.StatusRunning})
	result := c.result()
	assert.Equal(t, Side{Turns: 300, Running: 1}, result.B)
	duration := result.Measures[2]
	assert.Equal(t, 900.0, *duration.Difference)
	assert.Equal(t, VerdictUnclear, duration.Verdict)
	assert.Nil(t, duration.Low)
	assert.Contains(t, duration.Reason, "Too few")
}

func TestManyTurnsAreSampledOverTheWholeWindow(t *testing.T) {
	const turns, limit = 2000, 200
	stored, err := filestore.Open(filestore.Options{Directory: t.TempDir()})
	require.NoError(t, err)
	defer stored.Close()
	r := rand.New(rand.NewPCG(7, 8))
	traces := ptrace.NewTraces()
	spans := traces.ResourceSpans().AppendEmpty().ScopeSpans().AppendEmpty().Spans()
	for i := range turns {
		var id pcommon.TraceID // it starts with a time, as those of X-Ray do
		binary.BigEndian.PutUint64(id[:], uint64(i))
		binary.BigEndian.PutUint64(id[8:], r.Uint64())
		span := spans.AppendEmpty()
		span.SetTraceID(id)
		span.SetSpanID(pcommon.SpanID{1})
		span.SetStartTimestamp(pcommon.Timestamp(1_790_000_000+i) * 1e9)
		span.SetEndTimestamp(span.StartTimestamp() + pcommon.Timestamp(i)*1e6)
		span.Attributes().PutStr("gen_ai.operation.name", "invoke_agent")
	}
	_, err = stored.WriteTraces(t.Context(), traces)
	require.NoError(t, err)

	var read, totalMs float64
	sampledFrom, err := eachSampled(t.Context(), stored, store.Filter{}, limit, func(record *turn.Record) {
		read, totalMs = read+1, totalMs+record.DurationMs
	})
	require.NoError(t, err)
	assert.EqualValues(t, turns, sampledFrom)
	assert.InEpsilon(t, limit, read, 0.2)
	assert.InEpsilon(t, turns/2, totalMs/read, 0.1)
}
