.PHONY: test-prometheus

# Needs prometheus and promtool on the PATH.
test-prometheus: binaries
	TEST_PROMETHEUS=1 $(GO_TEST) -count=1 ./internal/monitoringtest/
