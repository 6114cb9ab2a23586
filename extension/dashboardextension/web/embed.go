// Package web holds the built UI.
package web

import (
	"embed"
	"io/fs"
)

// The pattern also matches dist/.keep, so that a checkout without the bundle compiles.
//
//go:embed all:dist
var files embed.FS

// Senders is JSON with the lines to copy for each SDK and coding agent. The page that stands in for a bundle shows them too.
//
//go:embed src/senders/senders.json
var Senders []byte

// Bundle returns the files of the UI. It has no index.html in a binary that was built without them.
func Bundle() (fs.FS, error) { return fs.Sub(files, "dist") }
