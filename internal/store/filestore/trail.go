package filestore

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/otelcolgenai/otelcol-genai/internal/audit"
	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
)

// trail keeps the audit chain in the days' audit files.
type trail struct {
	store *Store

	mu     sync.Mutex
	signer *audit.Signer
	head   audit.Head
	// day holds the last event. The chain never goes back to an earlier day, whatever the clock does.
	day intake.Day
}

// lastEvent returns the last event of a day that can be read, with its line, or nil.
func (s *Store) lastEvent(d *day) (*audit.Event, []byte) {
	s.mu.Lock()
	j, blocks := d.journals[streamAudit], d.table.Blocks(int64(streamAudit), math.MinInt64, math.MaxInt64)
	s.mu.Unlock()
	for _, block := range slices.Backward(blocks) {
		found, _ := s.readBlock(context.Background(), &reader{}, storedBlock{block, j}, timeRange{math.MinInt64, math.MaxInt64}, "")
		for _, stored := range slices.Backward(found) {
			if event, err := audit.ReadEvent(stored.line); err == nil {
				return event, stored.line
			}
		}
	}
	return nil, nil
}

// resume finds where the chain ends. If the head file is further on, events are missing: the chain then
// goes on from the head, so that the gap stays plain to see.
func (t *trail) resume() error {
	s := t.store
	var lastLine []byte
	for _, d := range slices.Backward(s.days) {
		if last, line := s.lastEvent(d); last != nil {
			t.head, t.day, lastLine = audit.Head{Seq: last.Seq, Hash: last.Hash}, d.number, line
			break
		}
	}
	path := filepath.Join(s.opts.Directory, headFile)
	data, err := os.ReadFile(path)
	if err = ignoreMissing(err); err != nil {
		return err
	}
	if err := t.signer.CheckKey(data, lastLine); err != nil {
		return fmt.Errorf("%s: %w: set OBS_AUDIT_KEY to that key. If it is lost, move %s and every day's %s* out of the folder to begin a new trail",
			s.opts.Directory, err, headFile, streamFiles[streamAudit])
	}
	if saved, err := audit.DecodeHead(data); err == nil && saved.Seq > t.head.Seq {
		s.warn("%s names event %d, but the audit trail ends at event %d", path, saved.Seq, t.head.Seq)
		t.head = saved
	} else if err != nil && t.head.Seq > 0 {
		s.warn("%s was missing or garbled, so the end of the audit trail could not be checked", path)
	}
	s.health.report(workSync, t.saveHead(t.head))
	return nil
}

// goOnFrom moves the end of the chain to that of a day which was copied in, if it is further on.
func (t *trail) goOnFrom(d *day) {
	last, line := t.store.lastEvent(d)
	t.mu.Lock()
	defer t.mu.Unlock()
	if last == nil || last.Seq <= t.head.Seq {
		return
	}
	if err := t.signer.CheckKey(nil, line); err != nil {
		t.store.warn("%s: %v", d.folder, err)
	}
	t.head, t.day = audit.Head{Seq: last.Seq, Hash: last.Hash}, max(t.day, d.number)
}

func (t *trail) currentHead() audit.Head {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.head
}

// saveHead records a head whose event is already on the disk.
func (t *trail) saveHead(head audit.Head) error {
	return keepFile(filepath.Join(t.store.opts.Directory, headFile), audit.NewSigner(t.store.opts.AuditKey).EncodeHead(head))
}

func (t *trail) append(events ...audit.Event) error {
	if len(events) == 0 {
		return nil
	}
	buffer := intake.TakeBuffer()
	defer buffer.Release()
	t.mu.Lock()
	defer t.mu.Unlock()
	head, now, l := t.head, t.store.opts.now(), timedLines{data: buffer.Data}
	for _, event := range events {
		data, next, err := t.signer.Append(l.data, head, event, now)
		if err != nil {
			return err
		}
		l.grew(data, now.UnixNano())
		buffer.Data, head = data, next
	}
	day := max(t.day, intake.DayOf(now.UnixNano()))
	if err := t.store.appendTimed(day, streamAudit, &l); err != nil {
		return fmt.Errorf("write the audit trail: %w", err)
	}
	t.head, t.day = head, day
	return nil
}

// Append implements audit.Trail.
func (t *trail) Append(ctx context.Context, event audit.Event) error {
	if t.store.opts.ReadOnly {
		return audit.ErrReadOnly
	}
	return awaitChanges(ctx, func() error { return t.append(event) })
}

// Scan implements audit.Trail.
func (t *trail) Scan(ctx context.Context, filter audit.Filter, yield func(*audit.Event) bool) error {
	var r reader
	within, text := rangeOf(filter.From, filter.To), ""
	if filter.Type != "" {
		text = `"type":"` + filter.Type + `"`
	}
	for _, block := range slices.Backward(t.store.findBlocks(streamAudit, within)) {
		found, err := t.store.readBlock(ctx, &r, block, within, text)
		if err != nil {
			return err
		}
		for _, stored := range slices.Backward(found) {
			if !filter.MaySelect(stored.line) {
				continue
			}
			if event, err := audit.ReadEvent(stored.line); err != nil {
				t.store.warn("%s: %v", stored.journal.path, err)
			} else if filter.Selects(event) && !yield(event) {
				return nil
			}
		}
	}
	return nil
}
