package maskingprocessor

import (
	"bytes"
	"crypto/rand"
	"crypto/sha256"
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
	saltFiles.Lock()
	defer saltFiles.Unlock()
	if config.Salt != "" {
		p.noteSalt([]byte(config.Salt))
		return []byte(config.Salt), nil
	}
	if config.SaltFile != "" {
		salt, err := readSalt(config.SaltFile)
		if errors.Is(err, fs.ErrNotExist) && config.CreateSaltFile {
			if err := p.checkNoSaltWasLost(); err != nil {
				return nil, err
			}
			if err = createSalt(config.SaltFile); err != nil {
				return nil, fmt.Errorf("salt_file cannot be created; name a writable place, or set salt: %w", err)
			}
			salt, err = readSalt(config.SaltFile)
		}
		if err == nil {
			p.noteSalt(salt)
			return salt, nil
		}
		if config.CreateSaltFile || !errors.Is(err, fs.ErrNotExist) {
			return nil, fmt.Errorf("salt_file cannot be read; restore it, or set salt: %w", err)
		}
	}
	p.warnOnce("No salt is set or stored, so pseudonyms change when the collector restarts. Set `salt` or `salt_file` to keep them.")
	return processSalt(), nil
}

// usedSuffix names the file, beside salt_file, that says which salt the stored pseudonyms were made with.
const usedSuffix = ".used"

func (p *maskingProcessor) checkNoSaltWasLost() error {
	path := p.config.SaltFile
	if _, err := os.Stat(path + usedSuffix); err == nil {
		return fmt.Errorf("the salt that was used here before is gone, and a new one would give every user a new pseudonym: "+
			"restore %s, or set salt (OBS_MASK_SALT) as before; to start afresh, delete %s", path, path+usedSuffix)
	}
	// Days can come without that file, from an older release or a partial copy.
	if days, _ := fs.Glob(os.DirFS(filepath.Dir(path)), "2???-??-??"); len(days) > 0 {
		p.warnOnce("There are stored days but no salt, so a new one is made and users get new pseudonyms. To keep the old ones, restore " + path)
	}
	return nil
}

// noteSalt warns of a salt that is not the last one used. The note is too short to give the salt away, and a
// folder that cannot be written, such as a mounted secret, does without it.
func (p *maskingProcessor) noteSalt(salt []byte) {
	if p.config.SaltFile == "" || !p.config.CreateSaltFile {
		return
	}
	sum := sha256.Sum256(salt)
	path, note := p.config.SaltFile+usedSuffix, fmt.Appendf(nil, "%x\n", sum[:2])
	last, err := os.ReadFile(path)
	if bytes.Equal(bytes.TrimSpace(last), bytes.TrimSpace(note)) {
		return
	}
	if err == nil {
		p.warnOnce("The salt is not the one that was last used, so users get new pseudonyms. To keep the old ones, put the old salt back.")
	}
	_ = atomicfile.WriteBytes(path, note)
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
