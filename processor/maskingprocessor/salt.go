package maskingprocessor

import (
	"bytes"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"

	"github.com/otelcolgenai/otelcol-genai/internal/atomicfile"
)

var (
	// processSalt serves every masking processor that has no salt of its own, so that they agree.
	processSalt = sync.OnceValue(func() []byte { return []byte(rand.Text()) })
	// saltFiles lets one processor at a time create a salt file.
	saltFiles sync.Mutex
)

func (p *maskingProcessor) resolveSalt() ([]byte, error) {
	config := p.config
	if config.Salt != "" {
		return []byte(config.Salt), nil
	}
	if config.SaltFile != "" {
		saltFiles.Lock()
		defer saltFiles.Unlock()
		salt, err := readSalt(config.SaltFile)
		if errors.Is(err, fs.ErrNotExist) && config.CreateSaltFile {
			if err = createSalt(config.SaltFile); err != nil {
				return nil, fmt.Errorf("salt_file cannot be created; name a writable place, or set salt: %w", err)
			}
			salt, err = readSalt(config.SaltFile)
		}
		if err == nil {
			return salt, nil
		}
		if config.CreateSaltFile || !errors.Is(err, fs.ErrNotExist) {
			return nil, fmt.Errorf("salt_file cannot be read; restore it, delete it to get new pseudonyms, or set salt: %w", err)
		}
	}
	p.warnOnce("No salt is set or stored, so pseudonyms change when the collector restarts. Set `salt` or `salt_file` to keep them.")
	return processSalt(), nil
}

func readSalt(path string) ([]byte, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	// An editor may have added a byte order mark or a line end.
	salt := bytes.TrimSpace(bytes.TrimPrefix(data, []byte("\ufeff")))
	if len(salt) == 0 {
		return nil, fmt.Errorf("%s is empty", path)
	}
	return salt, nil
}

// createSalt publishes a complete file or none, and leaves one that another process made first.
func createSalt(path string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	return atomicfile.Create(path, []byte(rand.Text()+"\n"))
}
