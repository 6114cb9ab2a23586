package genaieventsconnector

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"
)

const (
	journalFile    = "genai_events.calls"
	oldJournalFile = journalFile + ".old"
	// An entry is its table, its key, a trace id and a span id.
	entryBytes = 1 + 8 + 16 + 8
	// maxJournalBytes bounds each of the two files, but for one request's entries.
	maxJournalBytes = int(tableCount) * generationSize * entryBytes
)

type entry struct {
	table table
	key   sightingKey
	at    place
}

// journal lets sightings outlast a restart. Like them it has two generations, each of one window.
// Without a directory it does nothing.
type journal struct {
	window    time.Duration
	directory string
	file      *os.File
	// size and since are those of the current generation.
	size    int
	since   time.Time
	hasOld  bool
	unsaved []byte
}

func (j *journal) load(directory string, now time.Time, take func(entry)) error {
	for _, name := range []string{oldJournalFile, journalFile} {
		data, err := os.ReadFile(filepath.Join(directory, name))
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return fmt.Errorf("directory: %w; make it readable, or set persist: false", err)
		}
		j.hasOld = j.hasOld || name == oldJournalFile && err == nil
		// Half an entry at the end is left out, and written over.
		j.size = len(data) - len(data)%entryBytes
		for raw := range slices.Chunk(data[:j.size], entryBytes) {
			e := entry{table: table(raw[0]), key: sightingKey(binary.LittleEndian.Uint64(raw[1:]))}
			copy(e.at.trace[:], raw[9:])
			copy(e.at.parent[:], raw[25:])
			if e.table < tableCount {
				take(e)
			}
		}
	}
	j.directory, j.since = directory, now
	return nil
}

func (j *journal) note(e entry) {
	if j.directory == "" {
		return
	}
	j.unsaved = binary.LittleEndian.AppendUint64(append(j.unsaved, byte(e.table)), uint64(e.key))
	j.unsaved = append(append(j.unsaved, e.at.trace[:]...), e.at.parent[:]...)
}

// save writes what was noted, and drops the older generation when it is due. It is not synced: the spans
// that it speaks of are not either, and it need only outlast the process.
func (j *journal) save(now time.Time) error {
	entries := j.unsaved
	j.unsaved = nil
	if j.directory == "" {
		return nil
	}
	if now.Sub(j.since) >= j.window || j.size >= maxJournalBytes {
		if err := j.rotate(now); err != nil {
			return err
		}
	}
	if len(entries) == 0 {
		return nil
	}
	if j.file == nil {
		if err := os.MkdirAll(j.directory, 0o700); err != nil {
			return err
		}
		file, err := os.OpenFile(filepath.Join(j.directory, journalFile), os.O_WRONLY|os.O_CREATE, 0o600)
		if err != nil {
			return err
		}
		j.file = file
	}
	if _, err := j.file.WriteAt(entries, int64(j.size)); err != nil {
		return err
	}
	j.size += len(entries)
	return nil
}

func (j *journal) rotate(now time.Time) error {
	current, old := filepath.Join(j.directory, journalFile), filepath.Join(j.directory, oldJournalFile)
	err := j.close()
	if j.size > 0 {
		err = errors.Join(err, os.Rename(current, old))
	} else if j.hasOld {
		err = errors.Join(err, os.Remove(old))
	}
	j.hasOld, j.size, j.since = j.size > 0, 0, now
	return err
}

func (j *journal) close() error {
	if j.file == nil {
		return nil
	}
	file := j.file
	j.file = nil
	return file.Close()
}
