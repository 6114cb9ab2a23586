package index

import (
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// measures accumulates the totals of one group.
type measures struct {
	store.Totals
	// first and last are set once dated is.
	first, last int64
	dated       bool
	// tokens holds the sums of input, cache read, cache write, output and reasoning; known has a bit for each.
	tokens    [5]int64
	known     uint8
	histogram *store.Histogram
	// lastTurn and lastPart are those of the last row, whose other rows follow it at once.
	lastTurn      *turnRow
	lastPart      *partRow
	lastCall      *callRow
	conversations numberSet
}

// addRow counts a row of the queried source.
func (m *measures) addRow(duration float32, failed bool) {
	m.Count++
	if failed {
		m.Errors++
	}
	ms := float64(duration)
	if m.DurationSumMs += ms; ms > m.DurationMaxMs {
		m.DurationMaxMs = ms
	}
	if m.histogram != nil {
		m.histogram.Add(duration)
	}
}

func (m *measures) addTime(at int64) {
	if !m.dated {
		m.first, m.last, m.dated = at, at, true
	}
	m.first, m.last = min(m.first, at), max(m.last, at)
}

// addTurn counts the turn that a row belongs to.
func (m *measures) addTurn(row *turnRow) {
	m.Turns++
	m.Doubts.Add(row.doubts)
}

func (m *measures) addTokens(i int, count uint32) {
	if count != unknown {
		m.tokens[i] += int64(count)
		m.known |= 1 << i
	}
}

// addCalls measures those of the calls that fit.
func (m *measures) addCalls(s *selection, calls []callRow) {
	for i := range calls {
		call := &calls[i]
		if !s.fitsCall(call) {
			continue
		}
		m.ModelCalls++
		m.addTokens(0, call.input)
		m.addTokens(1, call.cacheRead)
		m.addTokens(2, call.cacheWrite)
		m.addTokens(3, call.output)
		m.addTokens(4, call.reasoning)
		if s.rowShapes[call.shape].flags&flagEstimated != 0 {
			m.EstimatedCalls++
		}
		if ms := float64(call.firstToken); ms > 0 {
			m.FirstTokens++
			m.FirstTokenSumMs, m.FirstTokenMaxMs = m.FirstTokenSumMs+ms, max(m.FirstTokenMaxMs, ms)
		}
		if s.tariffs != nil {
			s.charge(&m.Spend, s.tariffs, call)
		}
	}
}

func (m *measures) addStep(shape *rowShape, step *stepRow) {
	if shape.source == sourceTools {
		m.ToolCalls++
	}
	if shape.topK != unknown {
		m.TopKs, m.TopKSum = m.TopKs+1, m.TopKSum+int64(shape.topK)
	}
	if step.documents != unknown {
		m.DocumentCounts, m.DocumentsSum = m.DocumentCounts+1, m.DocumentsSum+int64(step.documents)
	}
}

// mergeViews adds what other views hold of the same group.
func (m *measures) mergeViews(other *measures) {
	m.Turns += other.Turns
	m.Doubts.Merge(&other.Doubts)
	m.conversations.merge(&other.conversations)
	m.mergeRows(other)
}

// mergeRows adds another group's rows. Turns and conversations are left out, since groups may share them.
func (m *measures) mergeRows(other *measures) {
	if other.dated {
		m.addTime(other.first)
		m.addTime(other.last)
	}
	m.Count += other.Count
	m.Errors += other.Errors
	m.DurationSumMs, m.DurationMaxMs = m.DurationSumMs+other.DurationSumMs, max(m.DurationMaxMs, other.DurationMaxMs)
	m.ModelCalls += other.ModelCalls
	m.ToolCalls, m.MaxToolCalls = m.ToolCalls+other.ToolCalls, max(m.MaxToolCalls, other.MaxToolCalls)
	m.Merge(&other.Spend)
	m.Scored, m.ScoreSum = m.Scored+other.Scored, m.ScoreSum+other.ScoreSum
	m.EstimatedCalls += other.EstimatedCalls
	m.FirstTokens += other.FirstTokens
	m.FirstTokenSumMs, m.FirstTokenMaxMs = m.FirstTokenSumMs+other.FirstTokenSumMs, max(m.FirstTokenMaxMs, other.FirstTokenMaxMs)
	m.TopKs, m.TopKSum = m.TopKs+other.TopKs, m.TopKSum+other.TopKSum
	m.DocumentCounts, m.DocumentsSum = m.DocumentCounts+other.DocumentCounts, m.DocumentsSum+other.DocumentsSum
	for i, sum := range other.tokens {
		m.tokens[i] += sum
	}
	m.known |= other.known
	if other.histogram != nil {
		m.histogram.Merge(other.histogram)
	}
}

func (m *measures) totals() store.Totals {
	t := m.Totals
	t.Conversations, t.ScoreSum = m.conversations.count(), store.RoundScoreSum(t.ScoreSum)
	for i, count := range []*turn.Count{&t.Usage.Input, &t.Usage.CacheRead, &t.Usage.CacheWrite, &t.Usage.Output, &t.Usage.Reasoning} {
		if m.known&(1<<i) != 0 {
			*count = turn.NewCount(m.tokens[i])
		}
	}
	if m.dated {
		t.First, t.Last = time.Unix(0, m.first).UTC(), time.Unix(0, m.last).UTC()
	}
	for _, ms := range []*float64{&t.DurationSumMs, &t.DurationMaxMs, &t.FirstTokenSumMs, &t.FirstTokenMaxMs} {
		*ms = store.RoundMs(*ms)
	}
	if m.histogram != nil {
		m.histogram.Fill(&t)
	}
	return t
}

// score returns the measure by which groups are ranked.
func (m *measures) score(order store.Order) float64 {
	switch order {
	case store.OrderCost:
		return m.Cost.Total().Float64()
	case store.OrderTokens:
		return float64(m.tokens[0] + m.tokens[3])
	case store.OrderErrors:
		return float64(m.Errors)
	case store.OrderDuration:
		return m.DurationSumMs
	case store.OrderLast:
		return float64(m.last)
	}
	return float64(m.Count)
}
