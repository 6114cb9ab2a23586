// Package install tests the files that package the product.
package install

import (
	"debug/buildinfo"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/collectortest"
)

// .dockerignore lists what goes in, so a new top-level folder would break only the image's build.
func TestTheImageIsBuiltFromEveryFolderThatTheProgramsNeed(t *testing.T) {
	root := collectortest.Root(t)
	ignore, err := os.ReadFile(filepath.Join(root, ".dockerignore"))
	require.NoError(t, err)
	list := exec.Command("go", "list", "-deps", "-f", "{{if and .Module .Module.Main}}{{slice .ImportPath (len .Module.Path)}}{{end}}",
		"./cmd/otelcol-genai", "./cmd/genaictl")
	list.Dir = root
	packages, err := list.Output()
	require.NoError(t, err)
	require.Contains(t, string(packages), "/internal/turn")
	for path := range strings.FieldsSeq(string(packages)) {
		assert.Contains(t, strings.Fields(string(ignore)), "!"+strings.Split(path, "/")[1], "for %s", path)
	}
}

func TestTheNoticesCoverAllThatIsLinked(t *testing.T) {
	notices := exec.Command("go", "run", "./tools/notices", "./cmd/otelcol-genai", "./deploy/cluster/otelcol-genai-cluster")
	notices.Dir, notices.Stderr = collectortest.Root(t), os.Stderr
	text, err := notices.Output()
	require.NoError(t, err)
	build, err := buildinfo.ReadFile(collectortest.Binary(t, "otelcol-genai"))
	require.NoError(t, err)
	require.NotEmpty(t, build.Deps)
	wanted := []string{"The Go Authors", "Pydantic Services", "SIL OPEN FONT LICENSE", "Apache ECharts", "## preact", "\ngithub.com/ClickHouse/"}
	for _, module := range build.Deps {
		wanted = append(wanted, "\n"+module.Path+" "+module.Version+" ")
	}
	for _, want := range wanted {
		assert.True(t, strings.Contains(string(text), want), "%q is missing", want)
	}
}
