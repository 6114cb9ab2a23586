package mask

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"hash"
	"strings"
)

const (
	pseudonymPrefix = "anon_"
	digestBytes     = 8
)

// Hasher makes salted digests. It is not safe for concurrent use.
type Hasher struct {
	mac    hash.Hash
	buffer [1024]byte
}

// NewHasher returns a Hasher. The same salt gives the same digests in any process.
func NewHasher(salt []byte) *Hasher { return &Hasher{mac: hmac.New(sha256.New, salt)} }

// Digest returns the first 16 hex digits of the value's HMAC-SHA256.
func (h *Hasher) Digest(value string) string {
	h.mac.Reset()
	for value != "" {
		n := copy(h.buffer[:], value)
		h.mac.Write(h.buffer[:n])
		value = value[n:]
	}
	return hex.EncodeToString(h.mac.Sum(h.buffer[:0])[:digestBytes])
}

// Pseudonym returns the stand-in for an identity. A pseudonym is its own.
func (h *Hasher) Pseudonym(identity string) string {
	if IsPseudonym(identity) {
		return identity
	}
	return pseudonymPrefix + h.Digest(identity)
}

var hexChars = newCharset(digits + "abcdef")

// IsPseudonym reports whether a value has the form of a pseudonym.
func IsPseudonym(value string) bool {
	digest, ok := strings.CutPrefix(value, pseudonymPrefix)
	return ok && len(digest) == 2*digestBytes && hexChars.all(digest)
}
