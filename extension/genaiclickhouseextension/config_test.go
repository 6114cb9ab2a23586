package genaiclickhouseextension

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestValidate(t *testing.T) {
	require.NoError(t, createDefaultConfig().(*Config).Validate())
	f := func(message string, change func(*Config)) {
		t.Helper()
		cfg := createDefaultConfig().(*Config)
		change(cfg)
		require.ErrorContains(t, cfg.Validate(), message)
	}
	f("endpoints is empty", func(c *Config) { c.Endpoints = nil })
	f("a host and a native port", func(c *Config) { c.Endpoints = []string{"localhost"} })
	f("a host and a native port", func(c *Config) { c.Endpoints = []string{"tcp://localhost"} })
	f("database", func(c *Config) { c.Database = `a"b` })
	f("cluster", func(c *Config) { c.Cluster = "a'b" })
	f("replicated needs cluster", func(c *Config) { c.Replicated = true })
	f("settle_after", func(c *Config) { c.SettleAfter = 10 })
}
