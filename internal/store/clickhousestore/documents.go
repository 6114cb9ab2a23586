package clickhousestore

import (
	"context"
	"fmt"

	"github.com/otelcolgenai/otelcol-genai/internal/docstore"
)

// document is a small text that all processes share.
type document struct {
	store *Store
	name  string
}

// Document implements store.Documents.
func (s *Store) Document(name docstore.Name) docstore.Document { return document{s, string(name)} }

// ReadOnly implements store.Backend. The processes that share a database all own it.
func (*Store) ReadOnly() bool { return false }

func (d document) String() string {
	return "the row " + d.name + " of " + d.store.opts.Database + ".documents"
}

func (d document) Load(ctx context.Context) ([]byte, error) {
	var (
		q    statement
		body string
	)
	err := d.store.each(ctx, &q, "SELECT body FROM documents WHERE name = "+q.text(d.name)+" ORDER BY written DESC LIMIT 1", nil, &body)
	if err != nil || body == "" {
		return nil, err
	}
	return []byte(body), nil
}

func (d document) Save(ctx context.Context, body []byte) error {
	return d.store.insert(ctx, "documents (name, body)", [][]any{{d.name, string(body)}})
}

// DropOldCopies deletes the rows that later saves have replaced, which the server would keep until it merges them.
func (d document) DropOldCopies(ctx context.Context) error {
	var (
		q      statement
		newest int64
	)
	if err := d.store.each(ctx, &q, "SELECT max(written) FROM documents WHERE name = "+q.text(d.name), nil, &newest); err != nil {
		return err
	}
	_, err := d.store.deleteWhere(ctx, "documents", fmt.Sprintf("%s AND written < %d", d.named(), newest))
	return err
}

// named returns the condition on the document's rows, for a statement that takes no parameters.
func (d document) named() string { return fmt.Sprintf("name = unhex('%x')", d.name) }
