package filestore

import (
	"fmt"
	"path/filepath"
	"sync"

	"go.uber.org/zap"
)

// The components of one process that name the same directory share one store. The Collector creates
// all components before it starts any, so by the first Open it is known whether one of them writes.
var shares = struct {
	sync.Mutex
	byDirectory map[string]*share
}{byDirectory: map[string]*share{}}

type share struct {
	directory string
	handles   map[*Handle]bool
	store     *Store
}

// Handle is one component's claim on the store of a directory.
type Handle struct {
	share *share
	// writer is set when the component writes.
	writer *Options
}

// Share claims the store of a directory for reading. Call it when the component is created.
func Share(directory string) *Handle {
	shares.Lock()
	defer shares.Unlock()
	return claim(directory, nil)
}

// ShareForWriting claims the store of a directory, and makes it writable with these options.
func ShareForWriting(opts Options) (*Handle, error) {
	shares.Lock()
	defer shares.Unlock()
	h := claim(opts.Directory, &opts)
	opts.Directory = h.share.directory
	for other := range h.share.handles {
		if other.writer != nil && !other.writer.sameAs(&opts) {
			delete(h.share.handles, h)
			return nil, fmt.Errorf("two exporters write to %s with different settings: make them alike, or give each its own directory", opts.Directory)
		}
	}
	return h, nil
}

func (o *Options) sameAs(other *Options) bool {
	settings := func(o *Options) [11]any {
		minFree := int64(-1)
		if o.MinFreeBytes != nil {
			minFree = *o.MinFreeBytes
		}
		return [...]any{
			o.MemoryOnly, o.RingCapacity, o.RetainDays, o.MaxBytes, o.RetentionGrace, minFree,
			o.MaxSpans, o.IdleTTL, o.SealAfter, o.SyncInterval, o.AuditKey,
		}
	}
	return settings(o) == settings(other) && o.Expiry.Equal(other.Expiry)
}

func claim(directory string, writer *Options) *Handle {
	if absolute, err := filepath.Abs(directory); err == nil {
		directory = absolute
	}
	sh := shares.byDirectory[directory]
	if sh == nil {
		sh = &share{directory: directory, handles: map[*Handle]bool{}}
		shares.byDirectory[directory] = sh
	}
	h := &Handle{share: sh, writer: writer}
	sh.handles[h] = true
	return h
}

// Open returns the shared store, which the first caller opens. Call it when the component starts.
func (h *Handle) Open(logger *zap.Logger) (*Store, error) {
	shares.Lock()
	defer shares.Unlock()
	sh := h.share
	if sh.store == nil {
		opts := Options{ReadOnly: true}
		for other := range sh.handles {
			if other.writer != nil {
				opts = *other.writer
			}
		}
		opts.Directory, opts.Logger = sh.directory, logger
		opened, err := Open(opts)
		if err != nil {
			return nil, err
		}
		sh.store = opened
	}
	if h.writer != nil && sh.store.opts.ReadOnly {
		return nil, fmt.Errorf("%s is already open read-only in this process: restart the collector", sh.directory)
	}
	return sh.store, nil
}

// Close gives up the claim. The last one closes the store.
func (h *Handle) Close() error {
	shares.Lock()
	defer shares.Unlock()
	sh := h.share
	if !sh.handles[h] {
		return nil
	}
	if delete(sh.handles, h); len(sh.handles) > 0 {
		return nil
	}
	delete(shares.byDirectory, sh.directory)
	if sh.store == nil {
		return nil
	}
	return sh.store.Close()
}
