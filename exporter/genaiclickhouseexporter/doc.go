//go:generate mdatagen metadata.yaml

// Package genaiclickhouseexporter writes turns, logs and metrics to a ClickHouse store.
package genaiclickhouseexporter
