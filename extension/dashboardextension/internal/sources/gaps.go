package sources

import (
	"cmp"
	"slices"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// Gap is something that a sender leaves out, or that puts its figures in doubt.
type Gap struct {
	Code string `json:"code"`
	What string `json:"what"`
	// Mend is the setting that mends it, where there is one.
	Mend string `json:"mend,omitempty"`
	// Keys are the attributes that look like usage.
	Keys []string `json:"keys,omitempty"`
	// Turns counts the turns that show it. TraceID and Last are of the latest.
	Turns   int          `json:"turns"`
	TraceID turn.TraceID `json:"trace_id"`
	Last    time.Time    `json:"last"`

	lastTurn turn.TraceID
}

// Gaps has each code once.
type Gaps []*Gap

const codeNoConversation = "no_conversation"

var (
	noServiceName = Gap{Code: "no_service_name", What: "The service has no name.", Mend: "Set OTEL_SERVICE_NAME."}
	noRoot        = Gap{
		Code: "no_root", What: "A turn's top span never came, so the turn is incomplete.",
		Mend: "Shut the tracer provider down before the program exits, and export from every service that a request passes.",
	}
)

func noConversation(advice dialect.Advice) Gap {
	return Gap{Code: codeNoConversation, What: "No turn names a conversation, so turns are not joined into threads.", Mend: advice.Conversation}
}

func noMessages(advice dialect.Advice) Gap {
	return Gap{Code: "no_messages", What: "The latest turn has no prompts or replies.", Mend: advice.Content}
}

const mapFields = "Name the attributes that hold the counts in the mappings of the genai_trace processor."

var doubtMends = map[turn.Doubts]string{
	turn.DoubtGuessedCount:      mapFields,
	turn.DoubtUnreadUsage:       mapFields,
	turn.DoubtDroppedAttributes: "Raise OTEL_SPAN_ATTRIBUTE_COUNT_LIMIT from 128, to 10000 for example.",
	turn.DoubtSampled:           "Set OTEL_TRACES_SAMPLER=always_on, and sample after this collector.",
	turn.DoubtUntracedCalls:     "Add an instrumentation of the model's own client.",
	turn.DoubtWrongClock:        "Synchronise the clock of the sender's machine.",
}

// note counts a gap in a turn, once however many of its spans show it.
func (g *Gaps) note(gap Gap, record *turn.Record) *Gap {
	at := slices.IndexFunc(*g, func(known *Gap) bool { return known.Code == gap.Code })
	if at < 0 {
		at, *g = len(*g), append(*g, &gap)
	}
	known := (*g)[at]
	if known.lastTurn != record.TraceID {
		known.Turns, known.lastTurn = known.Turns+1, record.TraceID
	}
	if record.Start.After(known.Last) {
		known.TraceID, known.Last = record.TraceID, record.Start
	}
	return known
}

func (g *Gaps) noteDoubts(doubts turn.Doubts, recognition dialect.Recognition, record *turn.Record) {
	for _, doubt := range turn.AllDoubts {
		if !doubts.Has(doubt.Bit) {
			continue
		}
		mend := doubtMends[doubt.Bit]
		if doubt.Bit.Has(turn.DoubtNoUsage | turn.DoubtEstimated) {
			mend = cmp.Or(recognition.Advice.Usage, mend)
		}
		gap := g.note(Gap{Code: doubt.Name, What: doubt.Sentence, Mend: mend}, record)
		for _, key := range recognition.UnreadKeys {
			if doubt.Bit == turn.DoubtUnreadUsage && len(gap.Keys) < maxUnreadKeys && !slices.Contains(gap.Keys, key) {
				gap.Keys = append(gap.Keys, key)
			}
		}
	}
}
