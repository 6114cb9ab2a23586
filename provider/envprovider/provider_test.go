package envprovider

import (
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/confmap"
	"go.uber.org/zap"

	otelcolgenai "github.com/otelcolgenai/otelcol-genai"
)

func retrieve(t *testing.T, uri string) (any, error) {
	retrieved, err := NewFactory().Create(confmap.ProviderSettings{Logger: zap.NewNop()}).Retrieve(t.Context(), uri, nil)
	if err != nil {
		return nil, err
	}
	return retrieved.AsRaw()
}

func TestEveryShippedVariableTakesItsDefaultWhenEmpty(t *testing.T) {
	references := regexp.MustCompile(`\$\{(env:(OBS_\w+):-[^}]*)\}`).FindAllStringSubmatch(otelcolgenai.ShippedConfig, -1)
	require.NotEmpty(t, references)
	for _, reference := range references {
		t.Setenv(reference[2], "")
		whenEmpty, err := retrieve(t, reference[1])
		require.NoError(t, err)
		require.NoError(t, os.Unsetenv(reference[2]))
		whenUnset, err := retrieve(t, reference[1])
		require.NoError(t, err)
		assert.NotNil(t, whenEmpty, reference[1])
		assert.Equal(t, whenUnset, whenEmpty, reference[1])
	}
}

func TestValuesAreReadAsPeopleTypeThem(t *testing.T) {
	home := t.TempDir()
	t.Setenv("HOME", home)
	t.Setenv("USERPROFILE", home)
	for name, values := range map[string]map[string]any{
		"OBS_RETAIN_DAYS":       {"030": 30, "30d": 30, "7 Days": 7, "0": 0, "365\r": 365, `"90"`: 90, " ": "default"},
		"OBS_MAX_SPANS":         {"10_000": 10000, "1e6": 1000000},
		"OBS_MAX_CONTENT_BYTES": {"0": 0, "64k": 65536, "1 MiB": 1 << 20, "1e3": 1000},
		"OBS_PERSIST":           {"yes": true, "1": true, "False": false, "0": false, "off": false},
		"OBS_DATA_DIR":          {"~/data": filepath.Join(home, "data"), "~data": "~data", "/srv/my data": "/srv/my data"},
		"OBS_OTLP_HTTP":         {"5318": "localhost:5318", "http://host:1/": "host:1", ":4318": ":4318", "[::1]:4318": "[::1]:4318"},
		"OBS_LOG_FORMAT":        {"JSON": "json"},
		"OBS_AUDIT_KEY":         {"30d": "30d"},
		"OTHER":                 {"": nil, "030": 24},
	} {
		for text, want := range values {
			t.Setenv(name, text)
			got, err := retrieve(t, "env:"+name+":-default")
			require.NoError(t, err, text)
			assert.Equal(t, want, got, "%s=%s", name, text)
		}
	}
}

func TestAFolderThatIsNamedLikeHomeStaysInUse(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.MkdirAll("~/data", 0o700))
	t.Setenv("OBS_DATA_DIR", "~/data")
	got, err := retrieve(t, "env:OBS_DATA_DIR:-./data")
	require.NoError(t, err)
	assert.Equal(t, "~/data", got)
}

func TestARequiredVariableMustHaveAValue(t *testing.T) {
	t.Setenv("VENDOR_KEY", "")
	_, err := retrieve(t, "env:VENDOR_KEY:?see the vendor's settings")
	require.EqualError(t, err, "VENDOR_KEY is empty or not set: see the vendor's settings")
	t.Setenv("VENDOR_KEY", "made-up")
	got, err := retrieve(t, "env:VENDOR_KEY:?see the vendor's settings")
	require.NoError(t, err)
	assert.Equal(t, "made-up", got)
}

func TestABadValueIsRefusedByName(t *testing.T) {
	for name, texts := range map[string][]string{
		"OBS_RETAIN_DAYS": {"1y", "1.5", "-1", "NaN", "d"}, "OBS_PERSIST": {"maybe"}, "OBS_LOG_FORMAT": {"xml"},
		"OBS_MAX_CONTENT_BYTES": {"4 words", "k"}, "OBS_RING_CAPACITY": {"0"},
		"OBS_OTLP_GRPC": {"localhost", "localhost:", "host:70000", `""`},
	} {
		for _, text := range texts {
			t.Setenv(name, text)
			_, err := retrieve(t, "env:"+name)
			assert.ErrorContains(t, err, name, text)
		}
	}
}
