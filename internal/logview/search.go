package logview

import (
	"errors"
	"io"
	"regexp"
	"strings"
	"time"
)

// A search takes time in proportion to the pattern times the text, so both that and the pattern have a bound.
const (
	maxInstructions = 10_000
	// quickBytes is the length up to which a text needs no clock.
	quickBytes = 16 << 10
	// runesPerLook is how often a long search looks at the clock.
	runesPerLook    = 1024
	defaultPatience = 10 * time.Second
)

// ErrTooSlow means that a search gave up on a record.
var ErrTooSlow = errors.New("takes too long on a very large record: make it simpler, or narrow the time")

// search looks through the texts of one record.
type search struct {
	pattern  *regexp.Regexp
	deadline time.Time
	late     bool

	text  strings.Reader
	runes int
}

func (s *search) finds(text string) bool {
	s.late = s.late || s.runes > quickBytes && time.Now().After(s.deadline)
	if s.late {
		return false
	}
	if len(text) <= quickBytes {
		s.runes += len(text)
		return text != "" && s.pattern.MatchString(text)
	}
	s.text.Reset(text)
	return s.pattern.MatchReader(s) && !s.late
}

// ReadRune ends the text early once the time is up.
func (s *search) ReadRune() (rune, int, error) {
	s.runes++
	if s.late || s.runes%runesPerLook == 0 && time.Now().After(s.deadline) {
		s.late = true
		return 0, 0, io.EOF
	}
	return s.text.ReadRune()
}
