//go:generate mdatagen metadata.yaml

// Package genaitokensextension lets receivers take only what comes with one of the dashboard's sending tokens.
package genaitokensextension
