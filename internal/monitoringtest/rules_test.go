package monitoringtest

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"
)

func needPrometheus(t *testing.T) {
	if os.Getenv("TEST_PROMETHEUS") == "" {
		t.Skip("run `make test-prometheus`")
	}
}

func repoFile(path string) string { return filepath.Join("..", "..", filepath.FromSlash(path)) }

func read(t *testing.T, path string) string {
	data, err := os.ReadFile(repoFile(path))
	require.NoError(t, err)
	return string(data)
}

// decode reads YAML, and so JSON.
func decode[T any](t *testing.T, path string) (document T) {
	require.NoError(t, yaml.Unmarshal([]byte(read(t, path)), &document), path)
	return document
}

type rule struct{ Alert, Expr string }

func alertRules(t *testing.T) (rules []rule) {
	for _, group := range decode[struct{ Groups []struct{ Rules []rule } }](t, "deploy/prometheus/alerts.yaml").Groups {
		rules = append(rules, group.Rules...)
	}
	require.NotEmpty(t, rules)
	return rules
}

func TestPromtoolAcceptsTheConfigAndPassesTheRules(t *testing.T) {
	needPrometheus(t)
	for _, arguments := range [][]string{{"check", "config", "prometheus.yaml"}, {"test", "rules", "alerts_test.yaml"}} {
		cmd := exec.CommandContext(t.Context(), "promtool", arguments...)
		cmd.Dir = repoFile("deploy/prometheus")
		output, err := cmd.CombinedOutput()
		assert.NoError(t, err, "%s", output)
	}
}

func TestEveryAlertIsFiredClearedAndDescribed(t *testing.T) {
	type suite struct {
		Tests []struct {
			Steps []struct {
				Alertname string
				Expected  []any `yaml:"exp_alerts"`
			} `yaml:"alert_rule_test"`
		}
	}
	firing := map[string][]bool{}
	for _, test := range decode[suite](t, "deploy/prometheus/alerts_test.yaml").Tests {
		for _, step := range test.Steps {
			firing[step.Alertname] = append(firing[step.Alertname], len(step.Expected) > 0)
		}
	}
	manual := read(t, "docs/metrics.md")
	for _, r := range alertRules(t) {
		assert.Equal(t, []bool{false, true, false}, firing[r.Alert], r.Alert)
		assert.Contains(t, manual, "`"+r.Alert+"`")
	}
}
