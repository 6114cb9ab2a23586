package filestore

import (
	"github.com/otelcolgenai/otelcol-genai/internal/store/index"
	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
)

// In memory, the store is a ring of segments that work as days do.
const (
	segmentBytes = maxMemoryBytes / 32
	// idleSegments is the number of segments that are kept for their logs and metrics alone.
	idleSegments = 8
)

// currentSegment returns the segment that takes writes. The caller holds mu.
func (s *Store) currentSegment() *day {
	next := intake.Day(0)
	if len(s.days) > 0 {
		last := s.days[len(s.days)-1]
		if last.plainBytes() < segmentBytes {
			return last
		}
		next = last.number + 1
	}
	s.days = append(s.days, s.newDay(next))
	return s.days[len(s.days)-1]
}

// trimRing forgets the oldest turns past the ring's capacity, and frees the segments that no turn
// needs any more. The caller holds mu.
func (s *Store) trimRing() {
	if !s.opts.MemoryOnly {
		return
	}
	turns, bytes := 0, int64(0)
	for _, d := range s.days {
		turns, bytes = turns+d.table.Turns(), bytes+d.plainBytes()
	}
	for _, d := range s.days {
		for turns > s.opts.RingCapacity && d.table.RemoveOldest() {
			turns--
		}
	}
	for len(s.days) > idleSegments && (bytes > maxMemoryBytes || !s.isNeeded(s.days[0])) {
		bytes -= s.days[0].plainBytes()
		s.dropDay(s.days[0])
	}
}

func (s *Store) isNeeded(segment *day) bool {
	needed := segment.table.Turns() > 0
	if !needed {
		// With no record of its own left, each trace with spans here is reported.
		segment.table.Unfolded(0, func(key index.Key) {
			d, _ := s.findRecord(key)
			t := s.open.byID[key.ID()]
			needed = needed || d != nil || t != nil && t.queue == s.open.active
		})
	}
	return needed
}
