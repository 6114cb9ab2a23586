package pricing

import (
	"bytes"
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"sync"
)

// Storage keeps one document: what users have set through the API.
type Storage interface {
	// Load returns the document, or nothing when none was saved.
	Load(ctx context.Context) ([]byte, error)
	// Save replaces the document, all or nothing, and returns once it is durable.
	Save(ctx context.Context, document []byte) error
	// String names the place in error messages.
	String() string
}

// NewMemoryStorage returns a Storage that ends with the process.
func NewMemoryStorage() Storage { return &memoryStorage{} }

type memoryStorage struct {
	mu       sync.Mutex
	document []byte
}

func (*memoryStorage) String() string { return "memory" }

func (m *memoryStorage) Load(context.Context) ([]byte, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.document, nil
}

func (m *memoryStorage) Save(_ context.Context, document []byte) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.document = bytes.Clone(document)
	return nil
}

// NewFileStorage returns the Storage that is prices.json in a data folder. It makes neither until the first Save.
func NewFileStorage(directory string) Storage {
	return fileStorage(filepath.Join(directory, "prices.json"))
}

// FileStorageAt returns the Storage that is any one file.
func FileStorageAt(path string) Storage { return fileStorage(path) }

type fileStorage string

func (f fileStorage) String() string { return string(f) }

func (f fileStorage) Load(context.Context) ([]byte, error) {
	document, err := os.ReadFile(string(f))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return document, err
}

func (f fileStorage) Save(_ context.Context, document []byte) error {
	path := string(f)
	// A link to a file kept elsewhere stays a link.
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	directory := filepath.Dir(path)
	if err := os.MkdirAll(directory, 0o700); err != nil {
		return err
	}
	draft, err := os.CreateTemp(directory, "."+filepath.Base(path)+"-*.tmp")
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	_, err = draft.Write(document)
	if old, statErr := os.Stat(path); statErr == nil {
		err = errors.Join(err, draft.Chmod(old.Mode().Perm()))
	}
	if err := errors.Join(err, draft.Sync(), draft.Close()); err != nil {
		return err
	}
	if err := os.Rename(draft.Name(), path); err != nil {
		return err
	}
	return syncDirectory(directory)
}

func syncDirectory(path string) error {
	if runtime.GOOS == "windows" {
		return nil // It cannot sync a folder.
	}
	directory, err := os.Open(path)
	if err != nil {
		return err
	}
	return errors.Join(directory.Sync(), directory.Close())
}
