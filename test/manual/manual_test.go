// Package manual tests that what the manual shows is true.
package manual

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/collectortest"
	"github.com/otelcolgenai/otelcol-genai/internal/enginetest"
)

var (
	yamlBlock = regexp.MustCompile("(?ms)^```yaml\n(.*?)^```")
	codeBlock = regexp.MustCompile("(?ms)^```.*?^```")
	link      = regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]+))?\)`)
	heading   = regexp.MustCompile(`(?m)^#+ (.*)`)
	unlinked  = regexp.MustCompile(`[^\w -]`)

	// A first line such as "# In deploy/team/password.yaml." names the file that an example is a part of.
	partOf   = regexp.MustCompile(`^# In (\S+)\.\n`)
	variable = regexp.MustCompile(`\$\{env:(\w+)\}`)
	remote   = regexp.MustCompile(`https://[\w.:-]+`)
)

// pages returns the text of each page that is not generated, by its path from the root.
func pages(t *testing.T) map[string]string {
	root, texts := os.DirFS(collectortest.Root(t)), map[string]string{}
	for _, pattern := range []string{"README.md", "docs/*.md", "*/README.md", "*/*/README.md"} {
		paths, err := fs.Glob(root, pattern)
		require.NoError(t, err)
		for _, path := range paths {
			text, err := fs.ReadFile(root, path)
			require.NoError(t, err)
			texts[path] = string(text)
		}
	}
	return texts
}

// eachConfig runs a subtest for each YAML example of one of the two binaries.
func eachConfig(t *testing.T, ofCluster bool, test func(t *testing.T, config string)) {
	found := 0
	for path, text := range pages(t) {
		for _, block := range yamlBlock.FindAllStringSubmatch(text, -1) {
			config := block[1]
			isManifest := strings.HasPrefix(config, "dist:")
			if !isManifest && strings.Contains(config, "genai_clickhouse") == ofCluster {
				found++
				t.Run(path, func(t *testing.T) {
					t.Parallel()
					test(t, config)
				})
			}
		}
	}
	require.Positive(t, found)
}

// start starts a collector with an example after its other configs. Every address is moved to loopback.
func start(t *testing.T, c *collectortest.Collector, config string, last ...string) {
	c.Dir = t.TempDir()
	c.Env["OBS_DATA_DIR"] = ""
	nowhere := "http://" + collectortest.FreeAddress(t)
	for _, reference := range variable.FindAllStringSubmatch(config, -1) {
		c.Env[reference[1]] = nowhere
	}
	config = strings.NewReplacer("localhost:4318", c.Env["OBS_OTLP_HTTP"], "localhost:8889", c.Env["OBS_METRICS"]).Replace(config)
	require.NoError(t, os.WriteFile(filepath.Join(c.Dir, "example.yaml"), []byte(remote.ReplaceAllString(config, nowhere)), 0o600))
	c.Command = append(c.Command, "--config", "example.yaml")
	for _, setting := range last {
		c.Command = append(c.Command, "--config", "yaml:"+setting)
	}
	c.Start()
}

func TestEveryConfigStarts(t *testing.T) {
	eachConfig(t, false, func(t *testing.T, config string) {
		c := collectortest.New(t)
		c.Env["DATABASE_PASSWORD"], c.Env["OBS_HTPASSWD"] = "a made-up password", os.DevNull
		last := []string{"extensions::dashboard::endpoint: " + c.Env["OBS_DASHBOARD"]}
		if file := partOf.FindStringSubmatch(config); file != nil {
			c.Command = append(c.Command, "--config", filepath.Join(collectortest.Root(t), file[1]))
		}
		if strings.HasPrefix(config, "# A whole config.") {
			c.Command = []string{c.Command[0], "--feature-gates", "service.AllowNoPipelines"}
			last = append(last, "service::telemetry::metrics::level: none")
		}
		start(t, c, config, last...)
	})
}

func TestEveryConfigOfTheClusterStarts(t *testing.T) {
	server := enginetest.ClickHouse(t)
	eachConfig(t, true, func(t *testing.T, config string) {
		c, roles := collectortest.New(t), []string{"dashboard"}
		if strings.Contains(config, "exporters:") {
			roles = []string{"edge", "without-kafka"}
		}
		c.Command = []string{collectortest.Binary(t, "otelcol-genai-cluster")}
		for _, role := range roles {
			c.Command = append(c.Command, "--config", filepath.Join(collectortest.Root(t), "deploy", "cluster", role+".yaml"))
		}
		c.Env["OBS_CLICKHOUSE_DATABASE"], c.Env["OBS_MASK_SALT"] = server.NewDatabase(t), "a made-up salt for the manual"
		t.Cleanup(c.Kill) // before its database is dropped
		start(t, c, config, "extensions::genai_clickhouse::endpoints: ['"+server.Address+"']")
	})
}

func TestEveryLinkLeadsSomewhere(t *testing.T) {
	texts := pages(t)
	for path, text := range texts {
		for _, match := range link.FindAllStringSubmatch(codeBlock.ReplaceAllString(text, ""), -1) {
			target, anchor := path, match[2]
			if match[1] != "" {
				target = filepath.ToSlash(filepath.Join(filepath.Dir(path), match[1]))
			}
			_, err := os.Stat(filepath.Join(collectortest.Root(t), target))
			assert.NoError(t, err, "a link in %s", path)
			names := func(title []string) bool {
				return strings.ReplaceAll(unlinked.ReplaceAllString(strings.ToLower(title[1]), ""), " ", "-") == anchor
			}
			assert.True(t, anchor == "" || slices.ContainsFunc(heading.FindAllStringSubmatch(texts[target], -1), names),
				"%s links to %s#%s", path, target, anchor)
		}
		if strings.HasPrefix(path, "docs/") {
			assert.True(t, strings.Contains(texts["README.md"], "("+path), "the README does not lead to %s", path)
		}
	}
}
