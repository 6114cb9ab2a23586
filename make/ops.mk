.PHONY: test-prometheus

# Needs prometheus and promtool on the PATH.
test-prometheus: binaries
	TEST_PROMETHEUS=1 $(GO) test -count=1 ./internal/monitoringtest/
