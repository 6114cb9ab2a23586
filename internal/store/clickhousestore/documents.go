package clickhousestore

import (
	"context"

	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
)

// document is a small text that all processes share. The last save wins.
type document struct {
	store *Store
	name  string
}

// Prices implements store.Backend.
func (s *Store) Prices() pricing.Storage { return document{s, "prices"} }

// Findings implements store.Backend.
func (s *Store) Findings() pricing.Storage { return document{s, "findings"} }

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
