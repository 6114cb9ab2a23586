//go:generate mdatagen metadata.yaml

// Package genaimetricsreceiver turns a store's settled turns into metrics.
package genaimetricsreceiver
