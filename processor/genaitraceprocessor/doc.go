//go:generate mdatagen metadata.yaml

// Package genaitraceprocessor normalises the spans of AI agents, assembles them into turns, and emits
// each turn's record.
package genaitraceprocessor
