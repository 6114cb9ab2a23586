// Package monitoringtest tests what the built collector tells others: webhooks and, under
// `make test-prometheus`, a real Prometheus with the files in deploy/.
package monitoringtest
