// Package monitoringtest tests the files in deploy/ with a real Prometheus. `make test-prometheus` runs it.
package monitoringtest
