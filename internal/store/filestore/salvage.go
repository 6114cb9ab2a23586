package filestore

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"slices"

	"github.com/tidwall/gjson"
	"github.com/zeebo/xxh3"

	"github.com/otelcolgenai/otelcol-genai/internal/lines"
)

// salvage gives a day's new files the lines that were written to the old ones after they were copied. A file
// that was replaced is still open, while one that was overwritten in place has lost them for good.
func (s *Store) salvage(old, fresh *day) error {
	for i, from := range s.journalsOf(old) {
		if from.isClosed() || !from.hasChanged() {
			continue
		}
		lacking, err := findLacking(stream(i), from, fresh.journals[i])
		if err == nil && lacking.endOfSealed {
			s.warn("%s%s was cut or removed while the collector was running, and has been put back", from.path, sealedSuffix)
			err = putBackSealed(from)
			if err == nil {
				err = s.reopenJournal(fresh, stream(i))
			}
		}
		if err != nil {
			return err
		}
		to := fresh.journals[i]
		switch copied, err := appendTail(from, lacking.tail, to); {
		case err != nil:
			return err
		case copied > 0:
			s.warn("%s was replaced or removed while the collector was running: the %d lines that it lacked were written again", to.path, copied)
		case to.size() < from.size():
			s.warn("%s was cut from %d to %d bytes while the collector was running", to.path, from.size(), to.size())
		}
	}
	return nil
}

// lacking is what a journal lacks of the one that it replaces. Any other line that differs was edited on purpose.
type lacking struct {
	// tail is the offset after the last line that both have.
	tail int64
	// endOfSealed is set when lines of the plain file are there, but not the sealed ones just before them.
	endOfSealed bool
}

func findLacking(of stream, old, fresh *journal) (l lacking, err error) {
	var present []uint64
	err = fresh.scan(0, fresh.size(), passOver, func(_ int64, line []byte) error {
		present = append(present, identityOf(of, line))
		return nil
	})
	if err != nil {
		return l, err
	}
	slices.Sort(present)
	sealedEnd := old.frames.end().plain
	err = old.scan(0, old.size(), passOver, func(offset int64, line []byte) error {
		_, found := slices.BinarySearch(present, identityOf(of, line))
		end := offset + int64(len(line))
		if found {
			l.tail = end
		} else if end == sealedEnd {
			l.endOfSealed = true
		}
		return nil
	})
	l.endOfSealed = l.endOfSealed && l.tail > sealedEnd
	return l, err
}

// passOver ignores the parts of a journal that cannot be read.
func passOver(error) {}

// putBackSealed writes a journal's sealed file again, from its open handle.
func putBackSealed(j *journal) error {
	return replaceFile(j.path+sealedSuffix, func(w io.Writer) error {
		_, err := io.Copy(w, io.NewSectionReader(j.sealed, 0, j.sealedBytes))
		return err
	})
}

func (s *Store) reopenJournal(d *day, of stream) error {
	reopened, err := s.openChanged(d.journals[of].path, false)
	if err != nil {
		return err
	}
	err = d.journals[of].close()
	d.journals[of] = reopened
	return err
}

// appendTail copies a journal's lines from an offset on, and returns their number.
func appendTail(from *journal, offset int64, to *journal) (copied int, err error) {
	out := plainWriter{journal: to}
	err = from.scan(offset, from.size(), passOver, func(_ int64, line []byte) error {
		if !json.Valid(line) {
			return nil
		}
		copied++
		return out.writeLine(line)
	})
	return copied, errors.Join(err, out.close())
}

// identityOf is the same for a line and an edited copy of it, where the line has ids to tell by.
func identityOf(of stream, line []byte) uint64 {
	switch of {
	case streamSpans:
		if trace, span, err := lines.SpanIDs(line); err == nil {
			return xxh3.Hash(append(trace[:], span[:]...))
		}
	case streamAudit:
		return gjson.GetBytes(line, "seq").Uint()
	}
	return xxh3.Hash(bytes.TrimSpace(line))
}
