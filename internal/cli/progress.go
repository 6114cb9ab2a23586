package cli

import (
	"fmt"
	"io"
	"strings"
	"time"
)

const (
	barCells    = 30
	redrawEvery = 100 * time.Millisecond
)

// progress is a bar on standard error. It shows only on a terminal, and only once the work has proved long.
type progress struct {
	// out is nil when nothing is shown.
	out   io.Writer
	drawn time.Time
	cells int
}

func (a *app) newProgress() *progress {
	if !isTerminal(a.stderr) {
		return &progress{}
	}
	return &progress{out: a.stderr, drawn: time.Now()}
}

// show draws the note, after a bar when the total is known.
func (p *progress) show(done, total int64, note string) {
	if p.out == nil || time.Since(p.drawn) < redrawEvery {
		return
	}
	line := shortened(oneLine(note), 40)
	if total > 0 {
		done = min(done, total)
		filled := int(barCells * done / total)
		line = fmt.Sprintf("[%s%s] %3d%% %s", strings.Repeat("#", filled), strings.Repeat(" ", barCells-filled), 100*done/total, line)
	}
	fmt.Fprint(p.out, "\r"+line+strings.Repeat(" ", max(0, p.cells-displayWidth(line))))
	p.drawn, p.cells = time.Now(), displayWidth(line)
}

func (p *progress) clear() {
	if p.cells > 0 {
		fmt.Fprint(p.out, "\r"+strings.Repeat(" ", p.cells)+"\r")
		p.cells = 0
	}
}

// countingReader adds the bytes that it reads to a count.
type countingReader struct {
	source io.Reader
	count  *int64
}

func (r countingReader) Read(buffer []byte) (int, error) {
	n, err := r.source.Read(buffer)
	*r.count += int64(n)
	return n, err
}
