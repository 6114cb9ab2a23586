package cluster

import (
	"debug/buildinfo"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/collectortest"
)

func TestTheClusterBinaryHasEveryDefaultComponent(t *testing.T) {
	read := func(path string) string {
		data, err := os.ReadFile(filepath.Join(collectortest.Root(t), path))
		require.NoError(t, err)
		return string(data)
	}
	cluster := read("deploy/cluster/builder-config.yaml")
	for line := range strings.Lines(read("builder-config.yaml")) {
		if strings.Contains(line, "gomod:") || strings.Contains(line, "import:") {
			assert.True(t, strings.Contains(cluster, line), "deploy/cluster/builder-config.yaml lacks %s", line)
		}
	}
}

func TestTheDefaultBinariesLinkNeitherClient(t *testing.T) {
	for _, name := range []string{"otelcol-genai", "genaictl"} {
		info, err := buildinfo.ReadFile(collectortest.Binary(t, name))
		require.NoError(t, err)
		require.NotEmpty(t, info.Deps)
		for _, module := range info.Deps {
			assert.NotRegexp(t, "(?i)clickhouse|kafka|franz-go", module.Path, name)
		}
	}
}
