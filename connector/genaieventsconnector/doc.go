//go:generate mdatagen metadata.yaml

// Package genaieventsconnector turns the log events of coding agents, gateways and GenAI SDKs into spans.
package genaieventsconnector
