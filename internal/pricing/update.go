package pricing

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/docstore"
)

const updateFormat = 1

// Origin says where the catalogue in use came from.
type Origin string

// The origins of a catalogue.
const (
	OriginBuiltIn Origin = "built_in"
	OriginFile    Origin = "catalogue_file"
	OriginUpdate  Origin = "update"
)

// CatalogueInfo describes a catalogue.
type CatalogueInfo struct {
	Origin  Origin `json:"origin"`
	Version string `json:"version"`
	// Date is that of the prices, where the catalogue states it. The list that genai-prices publishes does not.
	Date string `json:"date,omitempty"`
	// Updated is when an update was applied, and SHA256 is the hash of its file.
	Updated    time.Time `json:"updated,omitzero"`
	SHA256     string    `json:"sha256,omitempty"`
	ModelCount int       `json:"model_count"`
}

// storedUpdate is a catalogue that has replaced the built-in one, as a store keeps it.
type storedUpdate struct {
	Format    int             `json:"format"`
	Source    string          `json:"source"`
	Updated   time.Time       `json:"updated"`
	SHA256    string          `json:"sha256"`
	Catalogue json.RawMessage `json:"catalogue"`
}

// base is what the API's overrides lie on: the catalogue in use, with the config's overrides. It never changes.
type base struct {
	table *Table
	info  CatalogueInfo
	// configured is the base that the config alone gives.
	configured *base
	// digest is that of the stored update when it was last read, and failure says why that is not in use.
	digest  [sha256.Size]byte
	failure string
}

func configuredBase(table *Table, fromFile bool) *base {
	c := table.catalogue
	b := &base{table: table, digest: sha256.Sum256(nil)}
	b.info = CatalogueInfo{Origin: OriginBuiltIn, Version: c.Version, Date: c.Date, ModelCount: c.modelCount()}
	if fromFile {
		b.info.Origin = OriginFile
	}
	b.configured = b
	return b
}

// refreshed returns the base that the stored update gives: b itself when that has not changed. A broken update
// does not stop the start, since it takes a running collector to replace it.
func (b *base) refreshed(ctx context.Context, updates docstore.Document) (*base, error) {
	if b.info.Origin == OriginFile {
		return b, nil
	}
	stored, err := updates.Load(ctx)
	if err != nil {
		return nil, fmt.Errorf("read the catalogue: %w", err)
	}
	digest := sha256.Sum256(stored)
	if digest == b.digest {
		return b, nil
	}
	updated, err := b.configured.with(stored)
	if err == nil {
		return updated, nil
	}
	kept := *b
	kept.digest = digest
	kept.failure = fmt.Sprintf("%s: %v (run genaictl prices update or genaictl prices reset)", updates, err)
	return &kept, nil
}

// with returns a configured base under a stored update.
func (b *base) with(stored []byte) (*base, error) {
	if len(stored) == 0 {
		return b, nil
	}
	var update storedUpdate
	if err := json.Unmarshal(stored, &update); err != nil {
		return nil, withLine(err, stored)
	}
	if update.Format != updateFormat {
		return nil, fmt.Errorf("format %d is not known to this version, which reads format %d", update.Format, updateFormat)
	}
	updated := *b
	updated.digest = sha256.Sum256(stored)
	// An old update must not hide the newer prices that an upgrade has brought.
	if b.info.Date > update.Updated.Format(time.DateOnly) {
		return &updated, nil
	}
	c, err := parseCatalogue(update.Catalogue)
	if err != nil {
		return nil, err
	}
	c.Version = cmp.Or(c.Version, update.Source)
	updated.info = CatalogueInfo{OriginUpdate, c.Version, c.Date, update.Updated, update.SHA256, c.modelCount()}
	if updated.table, err = b.table.over(c); err != nil {
		return nil, fmt.Errorf("it does not fit the config's %w", err)
	}
	return &updated, nil
}

// over returns the config's overrides on another catalogue.
func (t *Table) over(c *catalogue) (*Table, error) {
	written := make([]Override, len(t.overrides))
	for i, o := range t.overrides {
		written[i] = o.Override
	}
	overrides, err := compileAll(c, written, true)
	return &Table{catalogue: c, overrides: overrides}, err
}

// Catalogue describes the catalogue in use.
func (b *Book) Catalogue() CatalogueInfo { return b.current.Load().base.info }

// Update is a file that is to replace the catalogue.
type Update struct {
	File []byte
	// Source is the file's name or address.
	Source string
	// DryRun only works out what would change.
	DryRun bool
}

// UpdateCatalogue checks a catalogue, saves it and puts it to use.
func (b *Book) UpdateCatalogue(ctx context.Context, update Update) (*CatalogueChange, error) {
	if !isPlainText(update.Source, maxNameBytes) {
		return nil, &FieldError{"source", "must be one line of at most 512 bytes"}
	}
	// It is parsed as it came, so that an error names the right line.
	if _, err := parseCatalogue(update.File); err != nil {
		return nil, &FieldError{"file", "is not a catalogue of genai-prices: " + err.Error()}
	}
	text, err := utf8Text(update.File)
	if err != nil {
		return nil, err
	}
	digest := sha256.Sum256(update.File)
	stored, err := json.Marshal(storedUpdate{
		Format: updateFormat, Source: cmp.Or(update.Source, "an unnamed file"), Updated: time.Now().UTC().Truncate(time.Second),
		SHA256: hex.EncodeToString(digest[:]), Catalogue: text,
	})
	if err != nil {
		return nil, err
	}
	return b.replaceCatalogue(ctx, stored, update.DryRun)
}

// ResetCatalogue goes back to the built-in catalogue.
func (b *Book) ResetCatalogue(ctx context.Context, dryRun bool) (*CatalogueChange, error) {
	return b.replaceCatalogue(ctx, nil, dryRun)
}

// ErrCatalogueFile is returned for an update of a catalogue that the config names.
var ErrCatalogueFile = errors.New("the catalogue is the config's pricing::catalogue_file: replace that file and restart, or remove the key")

func (b *Book) replaceCatalogue(ctx context.Context, stored []byte, dryRun bool) (*CatalogueChange, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if err := b.reload(ctx, true); err != nil {
		return nil, err
	}
	before := b.current.Load()
	if before.base.info.Origin == OriginFile {
		return nil, ErrCatalogueFile
	}
	replaced, err := before.base.configured.with(stored)
	if err != nil {
		return nil, &FieldError{"file", "cannot be used: " + err.Error()}
	}
	after, err := newEdition(before.stored, replaced)
	if err != nil {
		return nil, &FieldError{"file", "does not fit your " + err.Error()}
	}
	change := changeBetween(before, after, time.Now())
	if dryRun {
		return change, nil
	}
	if err := b.commit(ctx, b.updates, stored, after); err != nil {
		return nil, err
	}
	change.Applied = true
	return change, nil
}
