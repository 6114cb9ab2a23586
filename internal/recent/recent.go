// Package recent remembers a small answer for each of many texts, with no lock and no copy of the text.
package recent

import (
	"hash/maphash"
	"sync/atomic"
)

// seed is secret, so that no sender can make a text that passes for another.
var seed = maphash.MakeSeed()

// Answers holds, in each slot, half of a text's hash and its answer. A text that takes the slot pushes out the last.
// The zero value is empty.
type Answers[T ~uint8 | ~uint32] [1 << 14]atomic.Uint64

// Of returns what find gives for a text.
func (a *Answers[T]) Of(text string, find func(string) T) T {
	return a.OfHashed(text, maphash.String(seed, text), find)
}

// OfHashed is Of for a caller that has hashed the text.
func (a *Answers[T]) OfHashed(text string, hash uint64, find func(string) T) T {
	slot := &a[hash%uint64(len(a))]
	if entry := slot.Load(); entry>>32 == hash>>32 {
		return T(entry)
	}
	answer := find(text)
	slot.Store(hash>>32<<32 | uint64(answer))
	return answer
}
