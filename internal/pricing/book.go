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
	// failure says why the stored prices cannot be read, while that lasts.
	failure atomic.Pointer[string]

	// mu orders changes; readers do not take it.
	mu      sync.Mutex
	storage docstore.Document
	// updates keeps the catalogue that has replaced the built-in one.
	updates docstore.Document
}

// edition is the state of a Book between two changes.
type edition struct {
	base       *base
	stored     []byte
	doc        document
	table      *Table
	currencies Currencies
}

// Documents is where a store keeps its small texts.
type Documents interface {
	Document(name docstore.Name) docstore.Document
}

// OpenBook reads the prices of a config and a store.
func OpenBook(ctx context.Context, cfg Config, documents Documents) (*Book, error) {
	b := &Book{updates: documents.Document(docstore.NameCatalogue)}
	if err := b.Configure(ctx, cfg, documents.Document(docstore.NamePrices)); err != nil {
		return nil, err
	}
	return b, nil
}

// NewBook reads the prices of a config and one document. An update of its catalogue ends with the process.
func NewBook(ctx context.Context, cfg Config, storage docstore.Document) (*Book, error) {
	b := &Book{updates: docstore.InMemory()}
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
	start, err := configuredBase(configured, cfg.CatalogueFile != "").refreshed(ctx, b.updates)
	if err != nil {
		return err
	}
	loaded, err := load(ctx, storage, start, nil)
	if err != nil {
		return err
	}
	b.storage = storage
	b.current.Store(loaded)
	b.failure.Store(nil)
	return nil
}

// Failure says why the prices in use are not those that are stored, or is empty.
func (b *Book) Failure() string {
	if failure := b.failure.Load(); failure != nil {
		return *failure
	}
	return b.current.Load().base.failure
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
	return b.reload(ctx, true)
}

// Watch reloads at an interval until the context ends. It reports a failure once, and not again while it lasts.
func (b *Book) Watch(ctx context.Context, interval time.Duration, report func(error)) {
	// An updated catalogue is large and seldom changes, so it is not read each time.
	const ticksPerCatalogue = 5
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	reported := ""
	for tick := 1; ; tick++ {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		b.mu.Lock()
		_ = b.reload(ctx, tick%ticksPerCatalogue == 0) // Failure has it.
		b.mu.Unlock()
		failure := b.Failure()
		if failure != "" && failure != reported && ctx.Err() == nil {
			report(errors.New(failure))
		}
		reported = failure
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
	release, err := docstore.Claim(ctx, b.storage)
	if err != nil {
		return err
	}
	defer release()
	if err := b.reload(ctx, true); err != nil {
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
	after, err := newEdition(stored, before.base)
	if err != nil {
		return err
	}
	return b.commit(ctx, b.storage, stored, after)
}

// commit saves a change that is approved, and then puts it to use.
func (b *Book) commit(ctx context.Context, place docstore.Document, text []byte, after *edition) error {
	if approve, ok := ctx.Value(approvalKey{}).(func() error); ok {
		if err := approve(); err != nil {
			return err
		}
	}
	if err := place.Save(ctx, text); err != nil {
		return fmt.Errorf("save prices to %s: %w", place, err)
	}
	b.current.Store(after)
	return nil
}

func (b *Book) reload(ctx context.Context, withCatalogue bool) error {
	loaded, err := b.read(ctx, withCatalogue)
	switch {
	case err == nil:
		b.current.Store(loaded)
		b.failure.Store(nil)
	case ctx.Err() == nil:
		b.failure.Store(new(err.Error()))
	}
	return err
}

func (b *Book) read(ctx context.Context, withCatalogue bool) (*edition, error) {
	last := b.current.Load()
	if !withCatalogue {
		return load(ctx, b.storage, last.base, last)
	}
	refreshed, err := last.base.refreshed(ctx, b.updates)
	if err != nil {
		return nil, err
	}
	return load(ctx, b.storage, refreshed, last)
}

// load returns last itself when nothing has changed.
func load(ctx context.Context, storage docstore.Document, on *base, last *edition) (*edition, error) {
	stored, err := storage.Load(ctx)
	if err != nil {
		return nil, fmt.Errorf("read prices: %w", err)
	}
	if last != nil && on == last.base && bytes.Equal(stored, last.stored) {
		return last, nil
	}
	loaded, err := newEdition(stored, on)
	if err != nil {
		// Not wrapped: a FieldError in the file is not the fault of the request that came upon it.
		return nil, fmt.Errorf("%s: %s (mend or remove it)", storage, err.Error())
	}
	return loaded, nil
}

func newEdition(stored []byte, on *base) (*edition, error) {
	configured := on.table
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
	return &edition{base: on, stored: stored, doc: doc, table: table, currencies: currencies}, nil
}
