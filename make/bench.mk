.PHONY: bench bench-ingest bench-history soak fuzz

BENCH = $(GO_TEST) ./test/bench -run '^$$' -benchtime 1x -timeout 90m

# Linux only. It needs about 15 GB of free disk.
bench: bench-ingest bench-history

bench-ingest: build $(TOOLS)/stock/otelcol-stock
	$(BENCH) -bench '^Benchmark(Ingest|Shapes)' -count 5
	$(BENCH) -bench 'TurnSize|Compression|WholePrompts'

bench-history: build
	$(BENCH) -bench 'History|Search|Rootless'

soak: build
	$(BENCH) -bench Soak

$(TOOLS)/stock/otelcol-stock: | $(TOOLS)/builder
	$(TOOLS)/builder --config test/bench/stock/builder-config.yaml

FUZZ_TIME ?= 2m

# Runs every fuzz target in turn.
fuzz:
	for file in $$(git grep -l '^func Fuzz' -- '*_test.go'); do \
		for target in $$(grep -o '^func Fuzz[A-Za-z]*' $$file | cut -c6-); do \
			$(GO_TEST) ./$$(dirname $$file) -run '^$$' -fuzz "^$$target\$$" -fuzztime $(FUZZ_TIME) || exit 1; \
		done; \
	done
