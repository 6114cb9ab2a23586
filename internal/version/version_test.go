package version

import (
	"os"
	"runtime/debug"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestABuildWithoutMakeNamesItsCommit(t *testing.T) {
	for given, want := range map[string]string{
		"v0.0.0-20261224220822-1588d20a1b2c":         release + "+1588d20a1b2c",
		"v0.1.1-0.20261224220822-1588d20a1b2c+dirty": release + "+1588d20a1b2c-dirty",
		"v0.3.0":  "0.3.0",
		"(devel)": release,
	} {
		assert.Equal(t, want, ofBuild(&debug.BuildInfo{Main: debug.Module{Version: given}}))
	}
}

func TestTheReleaseIsTheManifests(t *testing.T) {
	manifest, err := os.ReadFile("../../builder-config.yaml")
	require.NoError(t, err)
	assert.Contains(t, string(manifest), "\n  version: "+release+"\n")
}
