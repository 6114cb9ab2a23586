package turn

import (
	"encoding/json"
	"slices"
)

// Doubts is a set of reasons why a turn's figures may be wrong. In JSON it is a list of names.
type Doubts uint16

// The doubts. Indexes store these bits, so a new one goes last.
const (
	DoubtNoUsage Doubts = 1 << iota
	DoubtEstimated
	DoubtGuessedCount
	DoubtUnreadUsage
	DoubtDroppedAttributes
	DoubtSampled
	DoubtUntracedCalls
	DoubtFetchedResponse
	DoubtWrongClock
)

// Doubt describes one member of Doubts.
type Doubt struct {
	Bit  Doubts
	Name string
	// Sentence says what is wrong, for people.
	Sentence string
}

// AllDoubts lists every doubt, in the order of their bits.
var AllDoubts = []Doubt{
	{DoubtNoUsage, "no_usage", "A model call reported no token counts, or only some, so tokens and cost are too low."},
	{DoubtEstimated, "estimated", "The sender estimated a token count."},
	{DoubtGuessedCount, "guessed_count", "Nothing says what a token count includes, so its meaning was guessed."},
	{DoubtUnreadUsage, "unread_usage", "A span has an attribute that looks like usage, which no dialect reads."},
	{DoubtDroppedAttributes, "dropped_attributes", "The SDK dropped attributes of a span, which may have held counts or messages."},
	{DoubtSampled, "sampled", "The trace is one of a sample, so totals leave out the traces that were not kept."},
	{DoubtUntracedCalls, "untraced_calls", "Only an agent's total is known, so one call stands for all that it made."},
	{DoubtFetchedResponse, "fetched_response", "A response that was made elsewhere was fetched here, so another turn may count it too."},
	{DoubtWrongClock, "wrong_clock", "A span began long before its root, so it was moved to the start of its parent."},
}

// DoubtNamed returns the doubt of a name, or none.
func DoubtNamed(name string) Doubts {
	if i := slices.IndexFunc(AllDoubts, func(d Doubt) bool { return d.Name == name }); i >= 0 {
		return AllDoubts[i].Bit
	}
	return 0
}

// Has reports whether the set holds any of the others.
func (d Doubts) Has(others Doubts) bool { return d&others != 0 }

// Names returns the name of each doubt in the set.
func (d Doubts) Names() []string {
	var names []string
	for _, doubt := range AllDoubts {
		if d.Has(doubt.Bit) {
			names = append(names, doubt.Name)
		}
	}
	return names
}

// MarshalJSON writes a list of names.
func (d Doubts) MarshalJSON() ([]byte, error) {
	return json.Marshal(append([]string{}, d.Names()...))
}

// UnmarshalJSON reads a list of names, and passes over those of a later release.
func (d *Doubts) UnmarshalJSON(data []byte) error {
	var names []string
	err := json.Unmarshal(data, &names)
	*d = 0
	for _, name := range names {
		*d |= DoubtNamed(name)
	}
	return err
}

// doubts returns what is in doubt about a model call. Where several spans describe it, one that is sure
// settles the doubt of another.
func (g *group) doubts(call *Call) Doubts {
	var doubts Doubts
	guessed, measured, fetched := false, false, true
	for _, m := range g.members {
		if m.weak {
			continue
		}
		if !m.Failed {
			doubts |= m.Doubts & DoubtUnreadUsage
		}
		fetched = fetched && m.Doubts.Has(DoubtFetchedResponse)
		if usage := m.modelFacts().Usage; usage.Input == call.Input && usage.Known() {
			guessed = guessed || m.Doubts.Has(DoubtGuessedCount)
			measured = measured || !m.Doubts.Has(DoubtGuessedCount)
		}
	}
	if guessed && !measured {
		doubts |= DoubtGuessedCount
	}
	if fetched && call.Known() {
		doubts |= DoubtFetchedResponse
	}
	if call.Estimated {
		doubts |= DoubtEstimated
	}
	if call.lacksUsage() {
		doubts |= DoubtNoUsage
	}
	if n := g.counted(); n.Kind != KindModel && n.Operation != OperationStreamEnd {
		doubts |= DoubtUntracedCalls
	}
	return doubts
}

// lacksUsage reports whether the provider may have billed tokens that the call does not show.
func (c *Call) lacksUsage() bool {
	refused := c.Status == StatusError && c.FirstTokenMs == 0
	if c.CostsNothing() || refused {
		return false
	}
	return !c.Input.Known() || generates(c.Operation) && !c.Output.Known()
}

// addDoubts gathers the doubts of the calls, and those of spans that no call answers for.
func (r *Record) addDoubts(t *tree) {
	for i := range r.Calls {
		r.Doubts |= r.Calls[i].Doubts
	}
	for i := range t.byStart {
		n := &t.byStart[i]
		r.Doubts |= n.Doubts & (DoubtSampled | DoubtWrongClock)
		if n.IsGenAI() {
			r.Doubts |= n.Doubts & DoubtDroppedAttributes
		}
		// Beside calls that have usage, another span's figure is most likely their sum.
		if n.IsGenAI() && n.Kind != KindModel && !r.Known() {
			r.Doubts |= n.Doubts & DoubtUnreadUsage
		}
	}
}
