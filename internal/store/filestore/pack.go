package filestore

import (
	"cmp"
	"context"
	"errors"
	"io"
	"slices"

	"github.com/otelcolgenai/otelcol-genai/internal/store/index"
)

// packing writes the lines of a sealed file.
type packing func(w *frameWriter) error

// pack writes a journal's temporary sealed file.
func (j *journal) pack(contents packing) error {
	return writeFile(j.path+sealedSuffix+tempSuffix, func(out io.Writer) error {
		w := newFrameWriter(out)
		return errors.Join(contents(w), w.close())
	})
}

// inOrder packs a journal's first size bytes as they are.
func inOrder(ctx context.Context, j *journal, size int64) packing {
	return regrouped(ctx, j, size, nil)
}

// regrouped is inOrder, but for some groups of plain lines, which follow the others a group at a time.
func regrouped(ctx context.Context, j *journal, size int64, groups [][]index.Location) packing {
	return func(w *frameWriter) error {
		copyLines := func(from, to int64, write func([]byte) error) error {
			return j.scanWhole(ctx, from, to, func(_ int64, line []byte) error { return write(line) })
		}
		if j.sealed != nil {
			if err := w.copyFrames(j.sealed, j.frames); err != nil {
				return err
			}
		}
		moved := slices.Concat(groups...)
		slices.SortFunc(moved, func(a, b index.Location) int { return cmp.Compare(a.Offset, b.Offset) })
		from := j.sealedEnd()
		for _, run := range append(moved, index.Location{Offset: size}) {
			if err := copyLines(from, run.Offset, w.writeLine); err != nil {
				return err
			}
			from = run.Offset + run.Length
		}
		for _, group := range groups {
			if err := w.endRepeats(); err != nil {
				return err
			}
			for _, run := range group {
				if err := copyLines(run.Offset, run.Offset+run.Length, w.writeRepeating); err != nil {
					return err
				}
			}
		}
		return nil
	}
}

// withoutLines is inOrder, less the lines at some offsets.
func withoutLines(ctx context.Context, j *journal, size int64, omit map[int64]bool) packing {
	return func(w *frameWriter) error {
		return j.scanWhole(ctx, 0, size, func(offset int64, line []byte) error {
			if omit[offset] {
				return nil
			}
			return w.writeLine(line)
		})
	}
}

// scanWhole is scan that fails at damage, since packing around that would move every later line and hide the loss.
func (j *journal) scanWhole(ctx context.Context, from, to int64, yield func(offset int64, line []byte) error) error {
	var damage error
	err := j.scan(from, to, func(err error) { damage = err }, func(offset int64, line []byte) error {
		return errors.Join(damage, ctx.Err(), yield(offset, line))
	})
	return errors.Join(err, damage)
}
