package clickhousestore

import (
	"context"
	"maps"
	"slices"
	"time"

	"go.uber.org/zap"

	"github.com/otelcolgenai/otelcol-genai/internal/lines"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// subjectsPerQuery keeps a query within the server's limit.
const subjectsPerQuery = 20_000

// findScores returns the stored scores of some subjects, each one's in order of arrival.
func (s *Store) findScores(ctx context.Context, subjects []turn.Subject) (scores []turn.Score, err error) {
	for some := range slices.Chunk(subjects, subjectsPerQuery) {
		var (
			q    statement
			line string
			keys = make([]turn.TraceID, len(some))
		)
		for i, subject := range some {
			keys[i] = turn.TraceID(subject)
		}
		err := s.each(ctx, &q, "SELECT line FROM scores WHERE subject IN "+q.traces(keys)+" ORDER BY arrival", func() error {
			if score, err := lines.ReadScore([]byte(line)); err == nil {
				scores = append(scores, score)
			}
			return nil
		}, &line)
		if err != nil {
			return nil, err
		}
	}
	return scores, nil
}

// scoresOf returns the stored scores that may be those of each record. A record may be nil.
func (s *Store) scoresOf(ctx context.Context, records []*turn.Record) (map[turn.TraceID][]turn.Score, error) {
	turns := map[turn.Subject][]turn.TraceID{}
	for _, record := range records {
		if record != nil {
			for _, subject := range record.Subjects() {
				turns[subject] = append(turns[subject], record.TraceID)
			}
		}
	}
	scores, err := s.findScores(ctx, slices.Collect(maps.Keys(turns)))
	byTurn := map[turn.TraceID][]turn.Score{}
	for _, score := range scores {
		for _, id := range turns[score.Subject()] {
			byTurn[id] = append(byTurn[id], score)
		}
	}
	return byTurn, err
}

// writeScores stores the scores that change anything, and then the records of their turns.
func (w *Writer) writeScores(ctx context.Context, scores []turn.Score) error {
	for some := range slices.Chunk(scores, intake.ScoresPerWrite) {
		if err := w.storeScores(ctx, some); err != nil {
			return err
		}
		turns, err := store.ScoredTurns(ctx, w.store, some)
		if err != nil {
			return err
		}
		for ids := range slices.Chunk(turns, tracesPerWrite) {
			if err := w.rescore(ctx, ids); err != nil {
				return err
			}
		}
	}
	return nil
}

// storeScores may store a line twice, when two writers get it at once. It still counts once.
func (w *Writer) storeScores(ctx context.Context, scores []turn.Score) error {
	stored, err := w.store.findScores(ctx, intake.SubjectsOf(scores))
	if err != nil {
		return err
	}
	fresh, refused := intake.NewScores(stored, scores, w.calendar())
	if refused > 0 {
		w.store.opts.Logger.Warn("A turn or conversation has had too many scores, so later ones are not stored", zap.Int("scores", refused))
	}
	if err := w.store.trail.append(ctx, intake.EventsOf(fresh)...); err != nil {
		return err
	}
	rows, arrival := make([][]any, len(fresh)), w.store.reserve(len(fresh))
	for i, l := range fresh {
		rows[i] = []any{l.Day.Time(), l.Subject[:], arrival + int64(i), l.Line}
	}
	return w.store.insert(ctx, "scores (day, subject, arrival, line)", rows)
}

func (w *Writer) rescore(ctx context.Context, ids []turn.TraceID) error {
	if len(ids) == 0 {
		return nil
	}
	traces := make([]*trace, len(ids))
	for i, id := range ids {
		traces[i] = &trace{id: id}
	}
	if err := w.load(ctx, traces); err != nil {
		return err
	}
	_, err := w.writeRecords(ctx, traces)
	return err
}

// catchUpScores writes again the records whose scores have grown while they were being written. The writer of such
// a score may have looked for its conversation's turns too early, or have written a row of the same version.
func (w *Writer) catchUpScores(ctx context.Context, records []*turn.Record, used map[turn.TraceID][]turn.Score) error {
	scores, err := w.store.scoresOf(ctx, records)
	if err != nil {
		return err
	}
	var behind []turn.TraceID
	for id := range scores {
		if len(scores[id]) > len(used[id]) {
			behind = append(behind, id)
		}
	}
	return w.rescore(ctx, behind)
}

// eraseScores deletes the scores of the erased, and redacts the others.
func (s *Store) eraseScores(ctx context.Context, erasure store.Erasure, editor *intake.Editor) error {
	var keys []string
	for _, id := range erasure.Turns {
		keys = append(keys, "'"+id.String()+"'")
	}
	for subject := range intake.ErasedSubjects(erasure) {
		keys = append(keys, "'"+turn.TraceID(subject).String()+"'")
	}
	if _, err := s.deleteKeys(ctx, "scores", "lower(hex(subject))", keys); err != nil {
		return err
	}
	var (
		r          = rewriter{store: s, table: "scores", key: hashOf("line")}
		day        time.Time
		subject    turn.TraceID
		arrival    int64
		hash, line string
	)
	return r.run(ctx, r.key+", day, subject, arrival, line", "line", editor.Clues(), func() error {
		key, edited := "'"+hash+"'", editor.Score([]byte(line))
		switch {
		case string(edited) == line:
			return nil
		case edited == nil:
			return r.replace(ctx, key, 0)
		}
		return r.replace(ctx, key, len(edited), namedRow{[]string{"day", "subject", "arrival", "line"}, []any{day, slices.Clone(subject[:]), arrival, edited}})
	}, &hash, &day, traceColumn{&subject}, &arrival, &line)
}

// addScore measures the score whose value each entry has in the column score_mean.
func (m *measures) addScore() {
	m.count("scored", "counted AND score_mean != ''", &m.row.Scored)
	m.add("score", "", "sumIf(toFloat64OrZero(score_mean), counted)", &m.row.ScoreSum)
}
