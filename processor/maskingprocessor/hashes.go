package maskingprocessor

import (
	"crypto/sha256"
	"math/rand/v2"

	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// saltContext swaps the hashes of a prompt for others, once. Equal ones stay equal, and without the salt nobody can
// try a guess against them.
func (w *worker) saltContext(attributes pcommon.Map) {
	value, ok := attributes.Get(dialect.KeyContextHashes)
	if !ok || turn.Hashes(value.Int())&turn.HashesSalted != 0 {
		return
	}
	if w.shuffle == nil {
		salt, _ := w.salt() // no worker is made without it
		w.shuffle = rand.New(rand.NewChaCha8(sha256.Sum256(append([]byte("context "), salt...)))).Perm(1<<turn.HashBits - 1)
	}
	plain, salted := turn.Hashes(value.Int()), turn.HashesSalted
	for what := range turn.HashedCount {
		if hash := plain.Of(what); hash != 0 {
			salted = salted.With(what, uint64(w.shuffle[hash-1]+1))
		}
	}
	value.SetInt(int64(salted))
}
