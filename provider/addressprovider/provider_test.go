package addressprovider

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/confmap"
	"go.opentelemetry.io/collector/confmap/confmaptest"
)

func TestSplitsAnAddress(t *testing.T) {
	p := NewFactory().Create(confmap.ProviderSettings{})
	require.NoError(t, confmaptest.ValidateProviderScheme(p))
	for uri, want := range map[string]any{
		"address:host:localhost:8888": "localhost", "address:port:localhost:8888": 8888,
		"address:host:[::1]:1": "::1", "address:port:[::1]:1": 1, "address:host::8888": "",
	} {
		retrieved, err := p.Retrieve(t.Context(), uri, nil)
		require.NoError(t, err)
		got, err := retrieved.AsRaw()
		require.NoError(t, err)
		assert.Equal(t, want, got, uri)
	}
	for _, uri := range []string{"address:", "address:path:a:1", "address:host:localhost", "address:port:a:http", "address:port:a:70000"} {
		_, err := p.Retrieve(t.Context(), uri, nil)
		assert.ErrorContains(t, err, "localhost:8888", uri)
	}
}
