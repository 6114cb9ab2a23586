//go:generate mdatagen metadata.yaml

// Package httpretryextension makes an OTLP/HTTP exporter retry replies that the protocol calls final.
package httpretryextension
