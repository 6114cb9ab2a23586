// Package otelcolgenai holds the shipped configuration, for programs that hand it out.
package otelcolgenai

import _ "embed"

// ShippedConfig is the text of config.yaml.
//
//go:embed config.yaml
var ShippedConfig string
