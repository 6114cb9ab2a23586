package index

import (
	"slices"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

func (t *Table) scoreRun(i uint32) *extentRow    { return rowAt(t.saved.scores, t.fresh.scores, int(i)) }
func (t *Table) scoresID(i uint32) *turn.TraceID { return &t.scoreRun(i).trace }

// HasScores reports whether the day has any.
func (t *Table) HasScores() bool { return t.scoresByID.used > 0 }

// AddScore records that a line holds a score of a subject.
func (t *Table) AddScore(subject turn.Subject, at Location) {
	key := KeyOf(turn.TraceID(subject))
	t.fresh.scores = append(t.fresh.scores, extentRow{trace: key.id, offset: at.Offset, length: uint32(at.Length), lines: 1})
	last := uint32(len(t.saved.scores) + len(t.fresh.scores) - 1)
	t.scoreRun(last).previous = t.scoresByID.put(key, last, t.scoresID)
}

// Scores returns the runs of lines that hold a subject's scores, in stored order.
func (t *Table) Scores(subject turn.Subject) (runs []Location) {
	for next := t.scoresByID.get(KeyOf(turn.TraceID(subject)), t.scoresID); next != 0; next = t.scoreRun(next - 1).previous {
		line := t.scoreRun(next - 1)
		at := Location{line.offset, int64(line.length)}
		if last := len(runs) - 1; last >= 0 && runs[last].Offset == at.Offset+at.Length {
			runs[last] = Location{at.Offset, at.Length + runs[last].Length}
		} else {
			runs = append(runs, at)
		}
	}
	slices.Reverse(runs)
	return runs
}

// addScore measures the turn's value of the query's score, if it has one.
func (s *scanner) addScore(m *measures) {
	var (
		words   [1]uint32
		spilled [1]string
		text    string
	)
	if found := s.wordsOf(words[:0], s.turn.shape, &s.scoreMeans); len(found) > 0 {
		text = s.peek(found[0])
	} else if s.scoreMeans.spills {
		if found := s.spilledOf(spilled[:0], s.turn, &s.scoreMeans); len(found) > 0 {
			text = found[0]
		}
	}
	if mean, ok := store.ParseNumber(text); ok {
		m.Scored, m.ScoreSum = m.Scored+1, m.ScoreSum+mean
	}
}
