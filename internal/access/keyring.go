package access

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/docstore"
)

// ErrUnknownSecret means that a secret is wrong, revoked or expired.
var ErrUnknownSecret = errors.New("the token is wrong, revoked or expired")

const (
	// RecheckAfter is how soon a change that another process saved takes effect.
	RecheckAfter = time.Second
	loadTimeout  = 3 * time.Second
	// retryAfter keeps a store that is down from holding up every request.
	retryAfter = 15 * time.Second
	// secretLength gives 200 bits.
	secretLength = 40
)

// Key is what is kept of a secret. Secrets are random and long, so a quick hash is safe.
type Key struct {
	SHA256  string    `json:"sha256,omitempty"`
	Created time.Time `json:"created"`
	Expires time.Time `json:"expires,omitzero"`
}

// NewKey returns a new secret with its key. A zero time never expires.
func NewKey(prefix string, expires time.Time) (secret string, key Key) {
	secret = prefix + strings.ToLower(rand.Text() + rand.Text())[:secretLength]
	return secret, Key{SHA256: hashOf(secret), Created: time.Now().UTC().Truncate(time.Second), Expires: expires.UTC()}
}

func hashOf(secret string) string {
	sum := sha256.Sum256([]byte(secret))
	return hex.EncodeToString(sum[:])
}

// Opens reports whether the key is that of a secret.
func (k Key) Opens(secret string) bool { return k.SHA256 == hashOf(secret) }

// Expired reports whether the key's time has passed.
func (k Key) Expired() bool { return !k.Expires.IsZero() && !time.Now().Before(k.Expires) }

func (k Key) key() Key { return k }

// Keyed is a struct that embeds a Key.
type Keyed interface{ key() Key }

// Keyring keeps entries in a document that processes share, and finds them by their secrets.
type Keyring[Entry Keyed] struct {
	document docstore.Document
	// mu lets one load or change run at a time.
	mu     sync.Mutex
	loaded atomic.Pointer[loadedKeys[Entry]]
}

type loadedKeys[Entry Keyed] struct {
	byHash map[string]Entry
	// at is when the last load began, and err is its failure, after which byHash is that of the load before.
	at  time.Time
	err error
}

// NewKeyring returns the keyring in a document.
func NewKeyring[Entry Keyed](document docstore.Document) *Keyring[Entry] {
	k := &Keyring[Entry]{document: document}
	k.loaded.Store(&loadedKeys[Entry]{})
	return k
}

// Find returns the entry of a secret, or ErrUnknownSecret. While the document cannot be read, the entries that
// were last read hold.
func (k *Keyring[Entry]) Find(ctx context.Context, secret string) (Entry, error) {
	asked, hash := time.Now(), hashOf(secret)
	loaded := k.loaded.Load()
	_, known := loaded.byHash[hash]
	if age := asked.Sub(loaded.at); loaded.err != nil && age > retryAfter || loaded.err == nil && (!known || age > RecheckAfter) {
		loaded = k.loadSince(ctx, asked)
	}
	entry, known := loaded.byHash[hash]
	switch {
	case known && !entry.key().Expired():
		return entry, nil
	case !known && loaded.err != nil:
		return entry, loaded.err
	}
	return entry, ErrUnknownSecret
}

// Load reads the document, for a start that should fail if it cannot.
func (k *Keyring[Entry]) Load(ctx context.Context) error { return k.loadSince(ctx, time.Now()).err }

// loadSince lets all who waited for the lock share one load.
func (k *Keyring[Entry]) loadSince(ctx context.Context, asked time.Time) *loadedKeys[Entry] {
	k.mu.Lock()
	defer k.mu.Unlock()
	before := k.loaded.Load()
	if before.at.After(asked) {
		return before
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), loadTimeout)
	defer cancel()
	began := time.Now()
	entries, err := k.List(ctx)
	if err != nil {
		k.loaded.Store(&loadedKeys[Entry]{before.byHash, time.Now(), err})
	} else {
		k.remember(entries, began)
	}
	return k.loaded.Load()
}

func (k *Keyring[Entry]) remember(entries []Entry, at time.Time) {
	byHash := make(map[string]Entry, len(entries))
	for _, entry := range entries {
		byHash[entry.key().SHA256] = entry
	}
	k.loaded.Store(&loadedKeys[Entry]{byHash: byHash, at: at})
}

// List returns the saved entries, the oldest first.
func (k *Keyring[Entry]) List(ctx context.Context) ([]Entry, error) {
	text, err := k.document.Load(ctx)
	var entries []Entry
	if err == nil && len(text) > 0 {
		err = json.Unmarshal(text, &entries)
	}
	if err != nil {
		return nil, fmt.Errorf("read %s: %w", k.document, err)
	}
	return entries, nil
}

// Change saves what a function makes of the entries, unless it fails.
func (k *Keyring[Entry]) Change(ctx context.Context, change func([]Entry) ([]Entry, error)) error {
	k.mu.Lock()
	defer k.mu.Unlock()
	release, err := docstore.Claim(ctx, k.document)
	if err != nil {
		return err
	}
	defer release()
	began := time.Now()
	entries, err := k.List(ctx)
	if err != nil {
		return err
	}
	if entries, err = change(entries); err != nil {
		return err
	}
	text, err := json.MarshalIndent(append([]Entry{}, entries...), "", "  ")
	if err != nil {
		return err
	}
	if err := k.document.Save(ctx, append(text, '\n')); err != nil {
		return fmt.Errorf("save %s: %w", k.document, err)
	}
	k.remember(entries, began)
	return nil
}
