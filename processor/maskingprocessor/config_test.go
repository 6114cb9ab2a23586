package maskingprocessor

import (
	"os"
	"path/filepath"
	"runtime"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/processor/processortest"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/otelcolgenai/otelcol-genai/processor/maskingprocessor/internal/metadata"
)

func TestBadConfigNamesTheKey(t *testing.T) {
	for want, settings := range map[string]object{
		`content is "hide"; use mask, drop or keep`: {"content": "hide"},
		"max_content_bytes must not be negative":    {"max_content_bytes": -1},
		"max_messages must not be negative":         {"max_messages": -1},
		`detectors: "mail" is unknown`:              {"detectors": object{"mail": false}},
		`patterns[0]: name "A b"`:                   {"patterns": list{object{"name": "A b", "regex": "x"}}},
		"patterns[0]: regex: error parsing":         {"patterns": list{object{"name": "a", "regex": "("}}},
		"patterns[0]: regex matches empty text":     {"patterns": list{object{"name": "a", "regex": "x*"}}},
		"allow::patterns[0]":                        {"allow": object{"patterns": list{"a)(b"}}},
		"literals_from_env[0]":                      {"literals_from_env": list{testKey}},
		"rules[0]::content":                         {"rules": list{object{"conditions": list{"true"}}}},
		"rules[0]::conditions is empty":             {"rules": list{object{"content": "drop"}}},
		"rules[0]::conditions[1] is not an OTTL":    {"rules": list{object{"content": "drop", "conditions": list{"true", "nonsense =="}}}},
	} {
		err := configOf(t, settings).Validate()
		require.ErrorContains(t, err, want)
		assert.NotContains(t, err.Error(), testKey)
	}
}

// saltOf starts a processor, and returns its salt and how many warnings it logged.
func saltOf(t *testing.T, settings object) (string, int, error) {
	core, logged := observer.New(zap.WarnLevel)
	set := processortest.NewNopSettings(metadata.Type)
	set.Logger = zap.New(core)
	p, err := newProcessor(set, configOf(t, settings), &sync.Map{})
	require.NoError(t, err)
	err = p.start(t.Context(), nil)
	salt, _ := p.salt()
	return string(salt), logged.Len(), err
}

func TestSaltFileIsCreatedOnce(t *testing.T) {
	path := filepath.Join(t.TempDir(), "data", "mask.salt")
	salts := make([]string, 8)
	var starts sync.WaitGroup
	for i := range salts {
		starts.Go(func() {
			salt, warnings, err := saltOf(t, object{"salt_file": path})
			assert.NoError(t, err)
			assert.Zero(t, warnings)
			salts[i] = salt
		})
	}
	starts.Wait()
	require.NoError(t, createSalt(path), "as another process would")
	stored, err := os.ReadFile(path)
	require.NoError(t, err)
	for _, salt := range salts {
		assert.Equal(t, string(stored), salt+"\n")
	}
	entries, err := os.ReadDir(filepath.Dir(path))
	require.NoError(t, err)
	require.Len(t, entries, 2, "the salt and its note")
	if info, err := entries[0].Info(); assert.NoError(t, err) && runtime.GOOS != "windows" {
		assert.Equal(t, os.FileMode(0o600), info.Mode())
	}
}

func TestALostSaltIsCaught(t *testing.T) {
	path := filepath.Join(t.TempDir(), "mask.salt")
	fromFile := object{"salt_file": path}
	_, _, err := saltOf(t, fromFile)
	require.NoError(t, err)
	require.NoError(t, os.Remove(path))
	_, _, err = saltOf(t, fromFile)
	require.ErrorContains(t, err, "delete "+path+usedSuffix)
	assert.NoFileExists(t, path)

	require.NoError(t, os.Remove(path+usedSuffix))
	for _, c := range []struct {
		salt     string
		warnings int
	}{{"first", 0}, {"first", 0}, {"second", 1}} {
		_, warnings, err := saltOf(t, object{"salt_file": path, "salt": c.salt})
		require.NoError(t, err)
		assert.Equal(t, c.warnings, warnings, c.salt)
	}
	_, _, err = saltOf(t, fromFile)
	require.ErrorContains(t, err, "OBS_MASK_SALT", "the variable was forgotten")

	require.NoError(t, os.Remove(path+usedSuffix))
	require.NoError(t, os.Mkdir(filepath.Join(filepath.Dir(path), "2026-01-02"), 0o700))
	_, warnings, err := saltOf(t, fromFile)
	require.NoError(t, err)
	assert.Equal(t, 1, warnings, "days without a salt")
}

func TestSaltSources(t *testing.T) {
	path := filepath.Join(t.TempDir(), "mask.salt")
	for _, c := range []struct {
		file, salt string
		settings   object
		warnings   int
	}{
		{"", string(processSalt()), nil, 1},
		{"", string(processSalt()), object{"salt_file": path, "create_salt_file": false}, 1},
		{"", "given", object{"salt_file": path, "salt": "given"}, 0},
		{"\ufeffstored\r\n", "stored", object{"salt_file": path, "create_salt_file": false}, 0},
	} {
		if assert.NoFileExists(t, path); c.file != "" {
			require.NoError(t, os.WriteFile(path, []byte(c.file), 0o600))
		}
		require.NoError(t, os.RemoveAll(path+usedSuffix))
		salt, warnings, err := saltOf(t, c.settings)
		require.NoError(t, err)
		assert.Equal(t, c.salt, salt)
		assert.Equal(t, c.warnings, warnings)
	}
	require.NoError(t, os.WriteFile(path, []byte("\n"), 0o600))
	_, _, err := saltOf(t, object{"salt_file": path})
	assert.ErrorContains(t, err, "is empty")
}
