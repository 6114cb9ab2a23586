//go:generate mdatagen metadata.yaml

// Package mcpattributesprocessor tags tool spans with their MCP transport, server and kind.
package mcpattributesprocessor
