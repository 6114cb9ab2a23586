//go:generate mdatagen metadata.yaml

// Package genaitenantprocessor gives all that a sending token sends the token's tenant.
package genaitenantprocessor
