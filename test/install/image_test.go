// Package install tests the files that package the product.
package install

import (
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
