package filestore

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/otelcolgenai/otelcol-genai/internal/audit"
	"github.com/otelcolgenai/otelcol-genai/internal/lines"
	"github.com/otelcolgenai/otelcol-genai/internal/store/index"
	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// Verify checks a data folder against its audit trail. It trusts no index and changes nothing. An error
// that wraps audit.ErrTampered names the first event or span that was edited, removed or reordered.
func Verify(directory, key string) (audit.Report, error) {
	if _, err := os.Stat(directory); err != nil {
		return audit.Report{}, err
	}
	f := &auditedFolder{store: newStore(Options{Directory: directory, ReadOnly: true}), days: map[string]*day{}}
	defer func() {
		for _, d := range f.days {
			_ = d.close() // they were only read
		}
	}()
	return audit.Verify(f, key)
}

// auditedFolder implements audit.Folder.
type auditedFolder struct {
	store *Store
	// days holds the days whose spans have been indexed afresh.
	days   map[string]*day
	reader reader
}

func (f *auditedFolder) Head() ([]byte, error) {
	data, err := os.ReadFile(filepath.Join(f.store.opts.Directory, headFile))
	return data, ignoreMissing(err)
}

func (f *auditedFolder) HasDay(name string) bool {
	if f.days[name] != nil {
		return true
	}
	_, valid := intake.ParseDay(name)
	_, err := os.Stat(filepath.Join(f.store.opts.Directory, name))
	return valid && err == nil
}

func (f *auditedFolder) open(number intake.Day, of stream) (*journal, error) {
	j, err := openJournal(f.store.newDay(number).journals[of].path, false)
	if errors.Is(err, errNoFrameTable) {
		return nil, fmt.Errorf("%w: %w, so it was cut short or packed again", audit.ErrTampered, err)
	}
	return j, err
}

func (f *auditedFolder) Events(yield func(line []byte, day, place string) error) error {
	numbers, err := f.store.listDays()
	if err != nil {
		return err
	}
	for _, number := range numbers {
		j, err := f.open(number, streamAudit)
		if err != nil {
			return err
		}
		lineNumber := 0
		// A damaged frame shows as the events that are missing.
		err = j.scan(0, j.size(), passOver, func(_ int64, line []byte) error {
			lineNumber++
			return yield(line, number.String(), fmt.Sprintf("%s/%s line %d", number, streamFiles[streamAudit], lineNumber))
		})
		if err := errors.Join(err, j.close()); err != nil {
			return err
		}
	}
	return nil
}

func (f *auditedFolder) Spans(name string, id turn.TraceID) ([]audit.SpanSum, error) {
	d := f.days[name]
	if d == nil {
		number, _ := intake.ParseDay(name)
		j, err := f.open(number, streamSpans)
		if err != nil {
			return nil, err
		}
		d = f.store.newDay(number)
		d.journals[streamSpans], f.days[name] = j, d
		if err := f.store.catchUp(d, nil); err != nil {
			return nil, err
		}
	}
	var sums []audit.SpanSum
	runs, _ := d.table.Spans(index.KeyOf(id))
	for _, run := range runs {
		data, err := f.reader.read(nil, d.journals[streamSpans], run)
		if err != nil {
			return nil, err
		}
		for line := range bytes.Lines(data) {
			_, spanID, _ := lines.SpanIDs(line) // indexing has read these ids already
			sums = append(sums, audit.SumSpan(spanID, line))
		}
	}
	return sums, nil
}
