package vendors

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/confmap"
	"go.opentelemetry.io/collector/confmap/confmaptest"

	"github.com/otelcolgenai/otelcol-genai/internal/collectortest"
)

func shippedOverlays(t *testing.T) (names []string) {
	files, err := os.ReadDir(filepath.Dir(overlay(t, "any")))
	require.NoError(t, err)
	for _, file := range files {
		names = append(names, strings.TrimSuffix(file.Name(), ".yaml"))
	}
	require.Subset(t, names, vendors)
	return names
}

func TestEveryShippedConfigIsValid(t *testing.T) {
	combinations := [][]string{{}, slices.Concat([]string{"headers", "logback"}, vendors, []string{"tail-sampling"})}
	for _, name := range shippedOverlays(t) {
		if name == "tail-sampling" {
			combinations = append(combinations, []string{"jaeger", name})
		} else {
			combinations = append(combinations, []string{name})
		}
	}
	for _, overlays := range combinations {
		t.Run(strings.Join(append([]string{"config"}, overlays...), "+"), func(t *testing.T) {
			c := newCollector(t, "http://"+collectortest.FreeAddress(t), overlays...)
			c.Command = slices.Insert(c.Command, 1, "validate")
			c.Launch()
			require.NoError(t, c.Wait())
			assert.NotContains(t, c.Log(), "deprecated")
		})
	}
}

func TestAVendorWithoutItsKeyDoesNotStart(t *testing.T) {
	for variable, vendor := range map[string]string{
		"LANGFUSE_PUBLIC_KEY": "langfuse", "LANGFUSE_SECRET_KEY": "langfuse", "DD_API_KEY": "datadog", "JAEGER_OTLP_ENDPOINT": "jaeger",
	} {
		c := newCollector(t, "http://"+collectortest.FreeAddress(t), vendor)
		delete(c.Env, variable)
		c.Launch()
		require.Error(t, c.Wait())
		assert.Contains(t, c.Log(), variable+" is empty or not set")
	}
}

// The Collector replaces a list instead of merging it, so an overlay must follow each change to config.yaml.
func TestOverlaysKeepWhatTheShippedConfigLists(t *testing.T) {
	load := func(path string) *confmap.Conf {
		conf, err := confmaptest.LoadConf(path)
		require.NoError(t, err)
		return conf
	}
	base, replaced := load(filepath.Join(collectortest.Root(t), "config.yaml")), 0
	for _, name := range shippedOverlays(t) {
		over := load(overlay(t, name))
		for _, key := range over.AllKeys() {
			if list, ok := base.Get(key).([]any); ok {
				replaced++
				assert.Subset(t, over.Get(key), list, "%s in %s.yaml", key, name)
			}
		}
	}
	assert.Positive(t, replaced)
}
