package pricing

import "github.com/otelcolgenai/otelcol-genai/internal/docstore"

// NewMemoryStorage returns a place for a Book whose changes end with the process.
func NewMemoryStorage() docstore.Document { return docstore.InMemory() }
