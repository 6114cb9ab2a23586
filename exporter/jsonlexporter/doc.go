//go:generate mdatagen metadata.yaml

// Package jsonlexporter keeps turns, their spans, logs and metrics as daily JSON Lines files.
package jsonlexporter
