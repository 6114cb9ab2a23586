package main

import "github.com/otelcolgenai/otelcol-genai/internal/gcpace"

func init() { gcpace.Adapt() }
