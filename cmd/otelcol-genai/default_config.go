package main

import (
	"os"
	"slices"
	"strings"
)

// The generated main has no place for a default config, so it is added to the command line.
func init() { os.Args = withDefaultConfig(os.Args) }

func withDefaultConfig(args []string) []string {
	namesConfig := func(arg string) bool { return arg == "--config" || strings.HasPrefix(arg, "--config=") }
	if len(args) == 0 || slices.ContainsFunc(args, namesConfig) {
		return args
	}
	if len(args) > 1 && !strings.HasPrefix(args[1], "-") && args[1] != "validate" && args[1] != "print-config" {
		return args // a command that takes no config
	}
	return append(args, "--config=builtin:config")
}
