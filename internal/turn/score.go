package turn

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"slices"
	"time"
)

// MaxScores bounds Record.Scores, and Record.ConversationScores.
const MaxScores = 10_000

// The sources of a score that dialects know. A sender may name any other.
const (
	SourceHuman = "human"
	SourceModel = "model"
	SourceCode  = "code"
)

// Target says what a score is of: a turn, or else the call with a response id, or else a conversation.
type Target struct {
	TraceID        TraceID `json:"trace_id,omitzero"`
	ResponseID     string  `json:"response_id,omitempty"`
	ConversationID string  `json:"conversation_id,omitempty"`
	// TenantID, when set, keeps the score from another tenant's conversation of the same id. Beside a trace or a
	// response it is that of a sending token, which can score only its own tenant's.
	TenantID string `json:"tenant_id,omitempty"`
}

// Score says how good a turn or a conversation was.
type Score struct {
	Target
	// ID lets a later score of the same target take this one's place.
	ID    string   `json:"id,omitempty"`
	Name  string   `json:"name"`
	Value *float64 `json:"value,omitempty"`
	Label string   `json:"label,omitempty"`
	// Error is why an evaluator gave neither a value nor a label.
	Error string `json:"error_type,omitempty"`
	// Comment is content, and so is in no record.
	Comment string    `json:"comment,omitempty"`
	Source  string    `json:"source,omitempty"`
	Author  string    `json:"author,omitempty"`
	SpanID  SpanID    `json:"span_id,omitzero"`
	Time    time.Time `json:"time"`
	// Deleted takes back the score with the same id.
	Deleted bool `json:"deleted,omitempty"`
	// Undated is set when Time is only when the score was seen.
	Undated bool `json:"-"`
}

// IsWhole reports whether the score has a target, and something to say of it.
func (s *Score) IsWhole() bool {
	if s.Subject() == (Subject{}) {
		return false
	}
	if s.Deleted {
		return s.ID != ""
	}
	return s.Name != "" && (s.Value != nil || s.Label != "" || s.Error != "")
}

// Subject is the key under which a store finds the scores of a target.
type Subject [16]byte

func subjectOf(kind, id string) Subject {
	sum := sha256.Sum256([]byte(kind + ":" + id))
	return Subject(sum[:])
}

// Subject returns the target's key, which is zero when it names nothing.
func (t Target) Subject() Subject {
	switch {
	case t.TraceID != TraceID{}:
		return Subject(t.TraceID)
	case t.ResponseID != "":
		return subjectOf("response", t.ResponseID)
	case t.ConversationID != "":
		return subjectOf("conversation", t.ConversationID)
	}
	return Subject{}
}

// IsConversation reports whether the target is a whole conversation.
func (t Target) IsConversation() bool { return t.TraceID == TraceID{} && t.ResponseID == "" }

// Narrowed returns the target with only the members that decide what it is.
func (t Target) Narrowed() Target {
	switch {
	case t.TraceID != TraceID{}:
		return Target{TraceID: t.TraceID}
	case t.ResponseID != "":
		return Target{ResponseID: t.ResponseID}
	}
	return t
}

// Subjects returns the keys of all that a score of this turn may name.
func (r *Record) Subjects() []Subject {
	subjects := []Subject{Subject(r.TraceID)}
	for _, id := range r.ResponseIDs() {
		subjects = append(subjects, Target{ResponseID: id}.Subject())
	}
	if r.ConversationID != "" {
		subjects = append(subjects, Target{ConversationID: r.ConversationID}.Subject())
	}
	return subjects
}

// ResponseIDs returns those of the calls that have one.
func (r *Record) ResponseIDs() (ids []string) {
	for i := range r.Calls {
		if id := r.Calls[i].ResponseID; id != "" {
			ids = append(ids, id)
		}
	}
	return ids
}

// saying is all that a score says, without when.
type saying struct {
	Score
	value    float64
	hasValue bool
}

func (s *Score) saying() saying {
	said := saying{Score: *s}
	if s.Value != nil {
		said.value, said.hasValue = *s.Value, true
	}
	said.Value, said.Time, said.Undated = nil, time.Time{}, false
	return said
}

// identity is the same for two scores of which only one can stand.
func (s *Score) identity() saying {
	if s.ID == "" {
		return s.saying()
	}
	return saying{Score: Score{Target: s.Target, ID: s.ID}}
}

// SameScores reports whether two lists hold the same scores, of the same times and in the same order.
func SameScores(a, b []Score) bool {
	return slices.EqualFunc(a, b, func(x, y Score) bool { return x.saying() == y.saying() && x.Time.Equal(y.Time) })
}

// ScoreSet holds each score once. The zero value is empty.
type ScoreSet struct{ byIdentity map[saying]Score }

// Add takes a score in, and reports whether that changed anything. Of two with one id the later stands, and of two
// with one time the last to be added.
func (set *ScoreSet) Add(score Score) bool {
	identity := score.identity()
	if held, ok := set.byIdentity[identity]; ok {
		isNews := score.ID != "" && !score.Undated && score.Time.After(held.Time)
		if score.Time.Before(held.Time) || score.saying() == held.saying() && !isNews {
			return false
		}
	}
	if set.byIdentity == nil {
		set.byIdentity = map[saying]Score{}
	}
	set.byIdentity[identity] = score
	return true
}

// Has reports whether the set holds a score that says the same, whenever it was given.
func (set *ScoreSet) Has(score Score) bool {
	held, ok := set.byIdentity[score.identity()]
	return ok && held.saying() == score.saying()
}

// Standing returns the scores that were not taken back, oldest first.
func (set *ScoreSet) Standing() (scores []Score) {
	for _, score := range set.byIdentity {
		if !score.Deleted {
			scores = append(scores, score)
		}
	}
	slices.SortFunc(scores, compareScores)
	return scores
}

func compareScores(a, b Score) int {
	x, y := a.saying(), b.saying()
	return cmp.Or(a.Time.Compare(b.Time), cmp.Compare(a.Name, b.Name), bytes.Compare(a.SpanID[:], b.SpanID[:]), cmp.Compare(a.ID, b.ID),
		cmp.Compare(a.Label, b.Label), cmp.Compare(x.value, y.value), cmp.Compare(a.Source, b.Source), cmp.Compare(a.Author, b.Author),
		cmp.Compare(a.Error, b.Error), cmp.Compare(a.Comment, b.Comment))
}

// ScoresAmong returns those of some stored scores that stand, and are of this turn or of its conversation.
func (r *Record) ScoresAmong(stored []Score) []Score {
	if len(stored) == 0 {
		return nil
	}
	calls := make(map[string]SpanID, len(r.Calls))
	for i := range r.Calls {
		calls[r.Calls[i].ResponseID] = r.Calls[i].SpanID
	}
	var set ScoreSet
	for _, score := range stored {
		if score.TenantID != "" && !r.hasPartOf(score.TenantID) {
			continue
		}
		if call, ok := calls[score.ResponseID]; ok && score.ResponseID != "" {
			score.Target, score.SpanID = Target{TraceID: r.TraceID, TenantID: score.TenantID}, call
		}
		if !r.Shared && !score.IsConversation() {
			score.TenantID = "" // so that whoever may score the turn can replace it
		}
		ofConversation := score.IsConversation() && score.ConversationID == r.ConversationID
		if score.TraceID == r.TraceID || ofConversation && (score.TenantID == "" || score.TenantID == r.TenantID) {
			set.Add(score)
		}
	}
	return set.Standing()
}

// SetScores gives the record its own among some stored scores, and reports whether they differ from those that it had.
func (r *Record) SetScores(stored []Score) (changed bool) {
	var own, shared []Score
	cut := false
	for _, score := range r.ScoresAmong(stored) {
		list := &own
		if score.IsConversation() {
			list = &shared
		}
		if len(*list) == MaxScores {
			cut = true
			continue
		}
		score.Target, score.Comment, score.Undated = Target{}, "", false
		*list = append(*list, score)
	}
	changed = !SameScores(own, r.Scores) || !SameScores(shared, r.ConversationScores) || cut != r.ScoresCut
	r.Scores, r.ConversationScores, r.ScoresCut = own, shared, cut
	return changed
}

// ScoresByName returns the scores that have a value or a label. Where the turn has none of a name, it has those of
// its conversation.
func (r *Record) ScoresByName() map[string][]Score {
	if len(r.Scores)+len(r.ConversationScores) == 0 {
		return nil
	}
	byName := map[string][]Score{}
	for _, list := range [][]Score{r.ConversationScores, r.Scores} {
		named := map[string][]Score{}
		for _, score := range list {
			if score.Value != nil || score.Label != "" {
				named[score.Name] = append(named[score.Name], score)
				byName[score.Name] = named[score.Name]
			}
		}
	}
	return byName
}

// MeanOf returns the mean of the values that some scores have.
func MeanOf(scores []Score) (mean float64, known bool) {
	sum, count := 0.0, 0.0
	for _, score := range scores {
		if score.Value != nil {
			sum, count = sum+*score.Value, count+1
		}
	}
	return sum / max(count, 1), count > 0
}
