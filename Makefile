# One set of build flags everywhere, so that Go's build cache serves every target.
export CGO_ENABLED := 0
GO ?= go
# `make lint` runs all of go vet. The part that go test runs would read every dependency again, once for each set of flags.
GO_TEST = $(GO) test -vet=off
MODULE = github.com/otelcolgenai/otelcol-genai
TOOLS ?= $(CURDIR)/.tools
COMPONENTS = $(patsubst %/metadata.yaml,%,$(wildcard */*/metadata.yaml))
COMMIT ?= $(shell git describe --always --dirty --abbrev=12 --exclude='*' 2>/dev/null)
STAMP = -X $(MODULE)/internal/version.commit=$(COMMIT)
# Go's own stamp would link the programs again whenever a file comes or goes, as under a running test.
BUILD_FLAGS = -buildvcs=false -ldflags '$(STAMP)'
GOLANGCI_LINT_VERSION := 2.12.2

.DEFAULT_GOAL := build
include $(wildcard make/*.mk)

.PHONY: build binaries run downloads tools test test-plain test-race compile-race lint lint-go generate generate-collector generate-components

build: binaries

binaries:
	$(GO) build $(BUILD_FLAGS) -o bin/ ./cmd/...

run: build
	@bin/otelcol-genai

# What the targets install first, so that CI can do it side by side.
downloads: $(TOOLS)/golangci-lint

tools: $(TOOLS)/builder $(TOOLS)/mdatagen

# The race detector makes a test about eight times slower. It can find nothing in the tests of bin/, which is built without
# it, nor in these packages, which start no goroutine.
WITHOUT_RACE = test/% %/metadata %/metadatatest $(addprefix internal/,monitoringtest compare demo otlpfile thread store/expiry)
# These have long tests in one goroutine, which do less under -short. They run whole without the detector too.
BOTH_WAYS = processor/genaitraceprocessor internal/store/filestore
TESTED = $(patsubst $(MODULE)/%,%,$(shell $(GO) list -f '{{if or .TestGoFiles .XTestGoFiles}}{{.ImportPath}}{{end}}' ./...))
WITH_RACE = $(addprefix ./,$(filter-out $(WITHOUT_RACE),$(TESTED)))

test: test-plain test-race

test-plain: build
	$(GO_TEST) -timeout 30m $(addprefix ./,$(filter $(WITHOUT_RACE) $(BOTH_WAYS),$(TESTED)))

# The race detector needs cgo, which the product does not.
test-race: build
	CGO_ENABLED=1 $(GO_TEST) -race -short -timeout 30m $(WITH_RACE)

compile-race:
	CGO_ENABLED=1 $(GO) list -race -export -test -deps $(WITH_RACE) >/dev/null

lint: lint-go

lint-go: $(TOOLS)/golangci-lint
	$(GO) vet ./...
	GOGC=200 $(TOOLS)/golangci-lint run

generate: generate-collector generate-components

generate-collector: $(TOOLS)/builder
	$(TOOLS)/builder --config builder-config.yaml --skip-compilation --skip-get-modules
	rm cmd/otelcol-genai/main_*.go # run.go stands in for these

generate-components: $(TOOLS)/mdatagen
	for component in $(COMPONENTS); do (cd $$component && $(TOOLS)/mdatagen metadata.yaml) || exit 1; done

$(TOOLS)/builder $(TOOLS)/mdatagen:
	cd tools/go && GOBIN=$(TOOLS) $(GO) install go.opentelemetry.io/collector/cmd/$(@F)

# Building it takes minutes, so conda-forge's build comes first.
$(TOOLS)/golangci-lint:
	{ micromamba create --yes --quiet --prefix $@.conda --channel conda-forge golangci-lint=$(GOLANGCI_LINT_VERSION) && cp $@.conda/bin/golangci-lint $@; } || \
		GOBIN=$(TOOLS) $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v$(GOLANGCI_LINT_VERSION)
