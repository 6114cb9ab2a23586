//go:generate mdatagen metadata.yaml

// Package maskingprocessor masks secrets and personal data in traces, logs and metrics, and applies a
// policy and size limits to GenAI content.
package maskingprocessor
