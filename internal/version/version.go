// Package version says which build of the product this is.
package version

import (
	"runtime/debug"
	"strings"

	"golang.org/x/mod/module"
)

// release is dist::version of builder-config.yaml.
const release = "0.1.0"

// commit is set with -ldflags -X by the Makefile and the images, since Go does not always see the repository.
var commit string

// String returns the release and the commit, such as 0.1.0+57397c0a1b2c. A build with changes that were
// not committed ends in -dirty.
func String() string {
	if commit != "" {
		return release + "+" + commit
	}
	if info, ok := debug.ReadBuildInfo(); ok {
		return ofBuild(info)
	}
	return release
}

func ofBuild(info *debug.BuildInfo) string {
	// go install, and go build in a checkout, give the module a version that names its commit or its tag.
	built, changed := strings.CutSuffix(info.Main.Version, "+dirty")
	if revision, err := module.PseudoVersionRev(built); err == nil {
		built = release + "+" + revision
	} else if tag, ok := strings.CutPrefix(built, "v"); ok {
		built = tag
	} else {
		return release
	}
	if changed {
		return built + "-dirty"
	}
	return built
}
