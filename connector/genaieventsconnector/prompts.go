package genaieventsconnector

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sort"
	"strconv"
	"strings"

	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/otelcolgenai/otelcol-genai/internal/atomicfile"
)

const (
	// maxPrompts bounds the index, and the file to twice as many lines. The oldest prompt goes first.
	maxPrompts  = 50_000
	promptsFile = "genai_events.prompts"

	// A line of the file begins with one of these.
	tagPrompt    = "v1"
	tagDelegated = "v1-delegated"
)

// prompt is where a turn begins, or a subagent's work for it. It holds digests and a time, and none of the user's text.
type prompt struct {
	Session, Turn pcommon.TraceID
	Time          pcommon.Timestamp
	Home          place
	// Delegated is set where Session is a subagent's, and Turn its parent's.
	Delegated bool
}

// promptIndex finds the prompt that an event follows, also after a restart.
type promptIndex struct {
	// bySession is in order of time, and arrived in order of arrival.
	bySession map[pcommon.TraceID][]*prompt
	arrived   []*prompt

	path    string
	lines   int
	unsaved []*prompt
	// damaged is set when the file may lack a line or end in half of one.
	damaged bool
}

func newPromptIndex() *promptIndex {
	return &promptIndex{bySession: map[pcommon.TraceID][]*prompt{}}
}

func (x *promptIndex) find(session, turn pcommon.TraceID) *prompt {
	for _, known := range slices.Backward(x.bySession[session]) {
		if known.Turn == turn {
			return known
		}
	}
	return nil
}

// add returns the prompt as it was first known.
func (x *promptIndex) add(p prompt) prompt {
	if known := x.find(p.Session, p.Turn); known != nil {
		return *known
	}
	if len(x.arrived) == maxPrompts {
		oldest := x.arrived[0]
		x.arrived = x.arrived[1:]
		x.bySession[oldest.Session] = slices.DeleteFunc(x.bySession[oldest.Session], func(q *prompt) bool { return q == oldest })
		if len(x.bySession[oldest.Session]) == 0 {
			delete(x.bySession, oldest.Session)
		}
	}
	x.bySession[p.Session] = slices.Insert(x.bySession[p.Session], x.countUpTo(p.Session, p.Time), &p)
	x.arrived = append(x.arrived, &p)
	return p
}

func (x *promptIndex) countUpTo(session pcommon.TraceID, at pcommon.Timestamp) int {
	prompts := x.bySession[session]
	return sort.Search(len(prompts), func(i int) bool { return prompts[i].Time > at })
}

func (x *promptIndex) before(session pcommon.TraceID, at pcommon.Timestamp) (prompt, bool) {
	if n := x.countUpTo(session, at); n > 0 {
		return *x.bySession[session][n-1], true
	}
	return prompt{}, false
}

// settle fixes where the prompt's events go, after which it can be saved.
func (x *promptIndex) settle(session, turn pcommon.TraceID, home place) {
	if p := x.find(session, turn); p != nil && p.Home.trace.IsEmpty() {
		p.Home = home
		if x.path != "" {
			x.unsaved = append(x.unsaved, p)
		}
	}
}

// load reads the file if there is one. None is made until there is a prompt to save.
func (x *promptIndex) load(directory string) error {
	x.path = filepath.Join(directory, promptsFile)
	data, err := os.ReadFile(x.path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("directory: %w; make it readable, or set persist: false", err)
	}
	for line := range strings.Lines(string(data)) {
		x.lines++
		if p, ok := parsePrompt(line); ok {
			x.add(p)
		} else {
			x.damaged = true
		}
	}
	return nil
}

func parsePrompt(line string) (p prompt, ok bool) {
	fields := strings.Fields(line)
	if len(fields) != 6 || fields[0] != tagPrompt && fields[0] != tagDelegated || !strings.HasSuffix(line, "\n") {
		return p, false
	}
	at, err := strconv.ParseUint(fields[1], 10, 64)
	p.Time, p.Delegated = pcommon.Timestamp(at), fields[0] == tagDelegated
	ok = err == nil && decodeHex(p.Session[:], fields[2]) && decodeHex(p.Turn[:], fields[3]) &&
		decodeHex(p.Home.trace[:], fields[4]) && decodeHex(p.Home.parent[:], fields[5])
	return p, ok
}

func (x *promptIndex) save() error {
	if x.path == "" || len(x.unsaved) == 0 && !x.damaged {
		return nil
	}
	prompts := x.unsaved
	x.unsaved = nil
	err := os.MkdirAll(filepath.Dir(x.path), 0o700)
	if err != nil {
		x.damaged = true
		return err
	}
	if x.damaged || x.lines >= 2*maxPrompts {
		x.lines = len(x.arrived)
		err = atomicfile.WriteBytes(x.path, promptLines(x.arrived))
	} else {
		x.lines += len(prompts)
		err = appendTo(x.path, promptLines(prompts))
	}
	x.damaged = err != nil
	return err
}

func promptLines(prompts []*prompt) []byte {
	var lines bytes.Buffer
	for _, p := range prompts {
		tag := tagPrompt
		if p.Delegated {
			tag = tagDelegated
		}
		fmt.Fprintf(&lines, "%s %d %x %x %x %x\n", tag, uint64(p.Time), p.Session[:], p.Turn[:], p.Home.trace[:], p.Home.parent[:])
	}
	return lines.Bytes()
}

func appendTo(path string, lines []byte) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return err
	}
	_, err = file.Write(lines)
	return errors.Join(err, file.Close())
}
