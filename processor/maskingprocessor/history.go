package maskingprocessor

import (
	"slices"
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/mask"
	"github.com/otelcolgenai/otelcol-genai/processor/maskingprocessor/internal/cut"
)

const (
	// A shorter text is scanned about as quickly as it is looked up.
	minRemembered = 512
	// minHistory is the size from which a list of messages is taken apart.
	minHistory = 4096
)

// role is what a text is to the limits.
type role uint8

const (
	roleValue role = iota
	roleMessage
	// roleFragment stands before or after a list of messages, and cannot be cut alone.
	roleFragment
)

// longText masks and cuts a text. An agent sends all its messages again with every call, so each is worked on once.
func (w *worker) longText(text string, pass *walk) (kept string, wasCut bool) {
	var (
		kinds  []string
		runsOn bool
	)
	defer func() {
		if recover() != nil {
			kept, wasCut, kinds = mask.Marker(mask.KindUnmaskable), false, []string{mask.KindUnmaskable}
		}
		slices.Sort(kinds)
		for _, kind := range slices.Compact(kinds) {
			w.note(kind, pass.place)
		}
	}()
	prepare := func(piece string, as role) string {
		done := w.prepared(piece, as, pass.mode)
		kinds, wasCut, runsOn = append(kinds, done.kinds...), wasCut || done.wasCut, runsOn || done.runsOn
		if done.text == "" {
			return piece
		}
		return done.text
	}
	if len(text) >= minHistory {
		whole, isList := cut.EditMessages(text, func(piece string, isMessage bool) string {
			if isMessage {
				return prepare(piece, roleMessage)
			}
			return prepare(piece, roleFragment)
		})
		if isList && !runsOn {
			kept = w.limits.Text(whole)
			return kept, wasCut || kept != whole
		}
		kinds, wasCut = nil, false
	}
	kept = prepare(text, roleValue)
	return kept, wasCut
}

// prepared returns what masking and cutting make of a text.
func (w *worker) prepared(text string, as role, mode mask.Mode) outcome {
	if len(text) < minRemembered {
		return w.prepare(text, as, mode)
	}
	key := w.memory.keyOf(text, as, mode)
	done, known := w.memory.get(key)
	if !known {
		done = w.prepare(text, as, mode)
		done.text = strings.Clone(done.text) // the memory must not hold on to a request
		w.memory.put(key, done)
	}
	return done
}

func (w *worker) prepare(text string, as role, mode mask.Mode) outcome {
	masked, kinds := w.scanner.Mask(text, mode)
	kept := masked
	switch as {
	case roleValue:
		kept = w.limits.Text(masked)
	case roleMessage:
		kept = w.limits.Message(masked)
	}
	done := outcome{kinds: slices.Clone(kinds), wasCut: kept != masked, runsOn: as != roleValue && mask.MayRunOn(text)}
	if kept != text {
		done.text = kept
	}
	return done
}
