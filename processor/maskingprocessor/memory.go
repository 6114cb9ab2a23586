package maskingprocessor

import (
	"hash/maphash"
	"sync"

	"github.com/otelcolgenai/otelcol-genai/internal/mask"
)

const (
	// A memory has two generations of at most generationBytes. An entry counts for entryBytes and its text.
	generationBytes = 4 << 20
	entryBytes      = 160
)

// outcome is what became of a text.
type outcome struct {
	// text is empty for one that stays as it is.
	text           string
	kinds          []string
	wasCut, runsOn bool
}

// memory holds the outcomes of recent texts. It holds no text as it came.
type memory struct {
	// seed is secret, so that no sender can make a text that passes for another.
	seed maphash.Seed

	mu         sync.Mutex
	young, old map[textKey]outcome
	youngBytes int
}

type textKey struct {
	hash, traits uint64
}

func newMemory() *memory { return &memory{seed: maphash.MakeSeed(), young: map[textKey]outcome{}} }

func (m *memory) keyOf(text string, as role, mode mask.Mode) textKey {
	return textKey{maphash.String(m.seed, text), uint64(len(text))<<16 | uint64(as)<<8 | uint64(mode)}
}

func (m *memory) get(key textKey) (outcome, bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	done, known := m.young[key]
	if !known {
		if done, known = m.old[key]; known {
			m.add(key, done)
		}
	}
	return done, known
}

func (m *memory) put(key textKey, done outcome) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.add(key, done)
}

func (m *memory) add(key textKey, done outcome) {
	size := entryBytes + len(done.text)
	if size > generationBytes/4 {
		return
	}
	if m.youngBytes += size; m.youngBytes > generationBytes {
		m.young, m.old, m.youngBytes = make(map[textKey]outcome, len(m.young)), m.young, size
	}
	m.young[key] = done
}
