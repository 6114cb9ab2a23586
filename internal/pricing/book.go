package pricing

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/docstore"
)

// ErrNotFound is returned for the removal of something that is not there.
var ErrNotFound = errors.New("not found")

// Book holds the current prices and currencies, and saves each change to them before it takes effect.
// An error of its methods is a *FieldError itself, not wrapped, only when the caller's value is at fault.
type Book struct {
	current atomic.Pointer[edition]

	// mu orders changes; readers do not take it.
	mu         sync.Mutex
	storage    docstore.Document
	configured *Table
}

// edition is the state of a Book between two changes.
type edition struct {
	stored     []byte
	doc        document
	table      *Table
	currencies Currencies
}

// NewBook reads the prices of a config and a storage.
func NewBook(ctx context.Context, cfg Config, storage docstore.Document) (*Book, error) {
	b := &Book{}
	if err := b.Configure(ctx, cfg, storage); err != nil {
		return nil, err
	}
	return b, nil
}

// Configure gives the book another config and storage. After an error it is as it was.
func (b *Book) Configure(ctx context.Context, cfg Config, storage docstore.Document) error {
	configured, err := cfg.table()
	if err != nil {
		return err
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	loaded, err := load(ctx, storage, configured, nil)
	if err != nil {
		return err
	}
	b.storage, b.configured = storage, configured
	b.current.Store(loaded)
	return nil
}

// Table returns the current prices: the same pointer until they change. A nil Book has a nil Table.
func (b *Book) Table() *Table {
	if b == nil {
		return nil
	}
	return b.current.Load().table
}

// Reload takes up what another process or an editor has saved. After an error the last good prices stay in use.
func (b *Book) Reload(ctx context.Context) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.reload(ctx)
}

// Watch reloads at an interval until the context ends. It reports a failure once, and not again while it lasts.
func (b *Book) Watch(ctx context.Context, interval time.Duration, report func(error)) {
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	reported := ""
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		switch err := b.Reload(ctx); {
		case err == nil:
			reported = ""
		case err.Error() != reported && ctx.Err() == nil:
			reported = err.Error()
			report(err)
		}
	}
}

// Overrides lists the overrides and aliases: those of the API, then those of the config.
func (b *Book) Overrides() []Override {
	table := b.Table()
	list := make([]Override, len(table.overrides))
	for i, o := range table.overrides {
		list[i] = o.Override
	}
	return list
}

// SetOverride adds an override or an alias, or replaces the one with the same model, provider and date.
func (b *Book) SetOverride(ctx context.Context, written Override) error {
	written.ReadOnly = false
	return b.edit(ctx, func(doc *document, table *Table) error {
		o, err := written.compile(table.catalogue)
		if err != nil {
			return err
		}
		others := slices.DeleteFunc(slices.Clone(table.overrides), func(other *override) bool { return other.key == o.key })
		if err := (&Table{catalogue: table.catalogue, overrides: append(others, o)}).checkAlias(o); err != nil {
			return err
		}
		switch i := table.indexOf(o.key); {
		case i >= 0 && i < len(doc.Overrides):
			doc.Overrides[i] = o.Override
		case len(doc.Overrides) >= maxOverrides:
			return &FieldError{"model", fmt.Sprintf("cannot be added: there may be at most %d overrides", maxOverrides)}
		default:
			doc.Overrides = append(doc.Overrides, o.Override)
		}
		return nil
	})
}

// DeleteOverride removes the override or alias with this one's model, provider, tier, host and date.
func (b *Book) DeleteOverride(ctx context.Context, like Override) error {
	return b.edit(ctx, func(doc *document, table *Table) error {
		key, err := like.keyIn(table.catalogue)
		if err != nil {
			return err
		}
		i := table.indexOf(key)
		switch {
		case i < 0:
			return fmt.Errorf("an override with this model, provider and date was %w", ErrNotFound)
		case i >= len(doc.Overrides):
			return &FieldError{"model", "has its override in the collector's config: remove it there"}
		}
		doc.Overrides = slices.Delete(doc.Overrides, i, i+1)
		return nil
	})
}

func (t *Table) indexOf(key overrideKey) int {
	return slices.IndexFunc(t.overrides, func(o *override) bool { return o.key == key })
}

type approvalKey struct{}

// WithApproval returns a context in which a change that is valid is saved only if approve returns nil.
func WithApproval(ctx context.Context, approve func() error) context.Context {
	return context.WithValue(ctx, approvalKey{}, approve)
}

// edit changes what is stored now, so that it neither loses another's change nor overwrites a broken file.
func (b *Book) edit(ctx context.Context, change func(*document, *Table) error) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	if err := b.reload(ctx); err != nil {
		return err
	}
	before := b.current.Load()
	doc := before.doc.clone()
	if err := change(&doc, before.table); err != nil {
		return err
	}
	stored, err := doc.encode()
	if err != nil {
		return err
	}
	after, err := newEdition(stored, b.configured)
	if err != nil {
		return err
	}
	if approve, ok := ctx.Value(approvalKey{}).(func() error); ok {
		if err := approve(); err != nil {
			return err
		}
	}
	if err := b.storage.Save(ctx, stored); err != nil {
		return fmt.Errorf("save prices to %s: %w", b.storage, err)
	}
	b.current.Store(after)
	return nil
}

func (b *Book) reload(ctx context.Context) error {
	loaded, err := load(ctx, b.storage, b.configured, b.current.Load())
	if err == nil {
		b.current.Store(loaded)
	}
	return err
}

// load returns last itself when the storage still holds it.
func load(ctx context.Context, storage docstore.Document, configured *Table, last *edition) (*edition, error) {
	stored, err := storage.Load(ctx)
	if err != nil {
		return nil, fmt.Errorf("read prices: %w", err)
	}
	if last != nil && bytes.Equal(stored, last.stored) {
		return last, nil
	}
	loaded, err := newEdition(stored, configured)
	if err != nil {
		// Not wrapped: a FieldError in the file is not the fault of the request that came upon it.
		return nil, fmt.Errorf("%s: %s (mend or remove it)", storage, err.Error())
	}
	return loaded, nil
}

func newEdition(stored []byte, configured *Table) (*edition, error) {
	doc, err := parseDocument(stored)
	if err != nil {
		return nil, err
	}
	overrides, err := compileAll(configured.catalogue, doc.Overrides, false)
	if err != nil {
		return nil, err
	}
	currencies, err := currenciesOf(doc)
	if err != nil {
		return nil, err
	}
	table := &Table{catalogue: configured.catalogue, overrides: append(overrides, configured.overrides...)}
	return &edition{stored: stored, doc: doc, table: table, currencies: currencies}, nil
}
