//go:generate mdatagen metadata.yaml

// Package genaiclickhouseextension opens a ClickHouse store for the components that name it.
package genaiclickhouseextension
