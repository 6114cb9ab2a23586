// Package docstore keeps the small texts that live beside the turns, such as prices and findings.
package docstore

import (
	"bytes"
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"sync"

	"github.com/otelcolgenai/otelcol-genai/internal/atomicfile"
)

// Name tells the documents of a store apart. It is in lower snake case.
type Name string

// The documents.
const (
	NamePrices   Name = "prices"
	NameFindings Name = "findings"
	NameTokens   Name = "tokens"
	NameSessions Name = "sessions"
	NameDatasets Name = "datasets"
	// NameEvaluators holds their definitions, and NameJudgeSpending what their judges have spent today.
	NameEvaluators    Name = "evaluators"
	NameJudgeSpending Name = "judge_spending"
	// NameCatalogue is the list of prices that has replaced the built-in one.
	NameCatalogue Name = "catalogue"
	// NameLastErasure changes with each erasure, which tells other processes to drop what they remember.
	NameLastErasure Name = "last_erasure"
)

// Document is a text that is read and replaced whole.
type Document interface {
	// Load returns the text, or nothing when none was saved.
	Load(ctx context.Context) ([]byte, error)
	// Save replaces the text, all or nothing, and returns once it is durable.
	Save(ctx context.Context, text []byte) error
	// String names the place in error messages.
	String() string
}

// Folder keeps each document as NAME.json in a folder, which it makes at the first Save.
type Folder string

// Document returns the document of a name.
func (f Folder) Document(name Name) Document {
	return file(filepath.Join(string(f), string(name)+".json"))
}

type file string

func (f file) String() string { return string(f) }

func (f file) Load(context.Context) ([]byte, error) {
	text, err := os.ReadFile(string(f))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return text, err
}

func (f file) Save(_ context.Context, text []byte) error {
	if err := os.MkdirAll(filepath.Dir(string(f)), 0o700); err != nil {
		return err
	}
	return atomicfile.WriteBytes(string(f), text)
}

// Claim keeps other processes from editing a document until release is called. A folder has one owner, and needs no claim.
func Claim(ctx context.Context, d Document) (release func(), err error) {
	shared, ok := d.(interface {
		Claim(context.Context) (func(), error)
	})
	if !ok {
		return func() {}, nil
	}
	return shared.Claim(ctx)
}

// DropOldCopies removes the earlier texts that a document's place may still hold, after an erasure.
// Nobody may be saving it meanwhile.
func DropOldCopies(ctx context.Context, d Document) error {
	if keeper, ok := d.(interface{ DropOldCopies(context.Context) error }); ok {
		return keeper.DropOldCopies(ctx)
	}
	return nil
}

// DropOldCopies removes the drafts of saves that were killed.
func (f file) DropOldCopies(context.Context) error { return atomicfile.RemoveDrafts(string(f)) }

// Memory keeps documents until the process ends. Its zero value is empty.
type Memory struct{ byName sync.Map }

// Document returns the document of a name.
func (m *Memory) Document(name Name) Document {
	kept, _ := m.byName.LoadOrStore(name, InMemory())
	return kept.(Document)
}

// InMemory returns a document that ends with the process.
func InMemory() Document { return &memory{} }

type memory struct {
	mu   sync.Mutex
	text []byte
}

func (*memory) String() string { return "memory" }

func (m *memory) Load(context.Context) ([]byte, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.text, nil
}

func (m *memory) Save(_ context.Context, text []byte) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.text = bytes.Clone(text)
	return nil
}
