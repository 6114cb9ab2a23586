package jsonlexporter

import (
	"testing"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/confmap"
)

func TestHalfADayIsNotTakenForNoLimit(t *testing.T) {
	load := func(days any) (*Config, error) {
		cfg := NewFactory().CreateDefaultConfig().(*Config)
		return cfg, confmap.NewFromStringMap(map[string]any{"retain_days": days}).Unmarshal(cfg)
	}
	_, err := load(0.5)
	require.ErrorContains(t, err, "retain_days is 0.5: give a whole number, such as 1")
	cfg, err := load(7.0)
	require.NoError(t, err)
	require.Equal(t, 7, cfg.RetainDays)
	require.True(t, cfg.Persist, "other keys keep their defaults")
}
