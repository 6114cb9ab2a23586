.PHONY: demo

# Runs the collector on a scratch folder and feeds it made-up telemetry, until Ctrl-C.
demo: build
	@tools/demo.sh
