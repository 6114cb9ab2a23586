package cli

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/collectortest"
)

func TestACollectorStartsOnARestoredBackup(t *testing.T) {
	first := collectortest.Start(t, "OBS_AUDIT_KEY", "made-up")
	use(t, first)
	succeed(t, "send", saved(t, "call.json", oneCall))
	require.Eventually(t, func() bool { return strings.Contains(run(t, "verify").stdout, "1 turn") }, collectortest.Patience, collectortest.Patience/1000)
	copied := filepath.Join(t.TempDir(), "backup")
	assert.Contains(t, succeed(t, "backup", copied), "Its audit trail holds")
	assert.Contains(t, run(t, "restore", copied).stderr, "is not empty")

	second := collectortest.New(t)
	second.Env["OBS_AUDIT_KEY"] = "made-up"
	use(t, second)
	assert.Contains(t, succeed(t, "restore", copied, "--json"), `"verified":true`)
	second.Start()
	awaitTurns(t, second, 1)
	assert.Equal(t, readFile(t, filepath.Join(first.DataDir(), "mask.salt")), readFile(t, filepath.Join(second.DataDir(), "mask.salt")))

	spans, err := filepath.Glob(filepath.Join(copied, "*", "spans.jsonl*"))
	require.NoError(t, err)
	require.NoError(t, os.Remove(spans[0]))
	require.NoError(t, os.Remove(filepath.Join(copied, "backup.sha256")))
	elsewhere := t.TempDir()
	assert.Contains(t, run(t, "restore", copied, elsewhere).stderr, "nothing was restored")
	forced := run(t, "restore", "--force", copied, elsewhere)
	assert.Zero(t, forced.code)
	assert.Contains(t, forced.stderr, "not verified")
}
