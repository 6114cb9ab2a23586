//go:generate mdatagen metadata.yaml

// Package requestlimiterextension bounds the requests that a receiver has in memory at once.
package requestlimiterextension
