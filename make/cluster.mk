# Kafka and ClickHouse: see docs/cluster.md. The tests need Linux on x86-64, a JDK 17, Maven, Node.js and Python,
# unless TEST_CLICKHOUSE and TEST_KAFKA name servers (host:port).
ENGINES = $(if $(TEST_CLICKHOUSE),,tools/engines/node_modules/.package-lock.json) $(if $(TEST_KAFKA),,tools/engines/target/dependency)

.PHONY: build-cluster cluster-binary test-cluster bench-cluster generate-cluster lint-cluster

downloads: $(ENGINES)

build-cluster: build
	$(MAKE) cluster-binary

cluster-binary:
	$(GO) build $(BUILD_FLAGS) -o bin/ ./deploy/cluster/otelcol-genai-cluster

test-cluster: build-cluster $(ENGINES)
	TEST_CLUSTER=1 $(GO_TEST) -count=1 -p 1 -timeout 40m ./internal/store/clickhousestore/ ./test/cluster/
	TEST_CLUSTER=1 $(GO_TEST) -count=1 -timeout 40m -run TestAccess/clickhouse ./extension/dashboardextension/internal/api/
	TEST_CLUSTER=1 $(GO_TEST) -count=1 -run OfTheCluster ./test/manual/

# TURNS=n sets the size. The default of 1,000,000 needs about 15 GB of free disk.
bench-cluster: build-cluster $(ENGINES)
	TEST_CLUSTER=1 $(GO_TEST) -p 1 -run '^$$' -bench . -benchtime 1x -timeout 90m ./test/cluster/ ./internal/store/clickhousestore/

tools/engines/node_modules/.package-lock.json: tools/engines/package-lock.json
	cd tools/engines && npm ci --ignore-scripts --no-audit --no-fund

tools/engines/target/dependency: tools/engines/pom.xml
	rm -rf $@
	cd tools/engines && mvn --batch-mode --quiet dependency:copy-dependencies || { rm -rf $(CURDIR)/$@; exit 1; }

generate: generate-cluster

generate-cluster: $(TOOLS)/builder
	$(TOOLS)/builder --config deploy/cluster/builder-config.yaml --skip-compilation --skip-get-modules
	rm deploy/cluster/otelcol-genai-cluster/main_*.go # run.go stands in for these

lint: lint-cluster

lint-cluster: $(TOOLS)/examples/installed
	cd tools/engines && $(TOOLS)/examples/bin/ruff check --line-length 120 clickhouse.py && \
		$(TOOLS)/examples/bin/ruff format --line-length 120 --check clickhouse.py && $(TOOLS)/examples/bin/mypy --strict clickhouse.py
