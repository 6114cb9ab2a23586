package main

import "github.com/otelcolgenai/otelcol-genai/internal/launch"

// run stands in for the one that ocb generates.
var run = launch.Run
