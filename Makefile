# One set of build flags everywhere, so that Go's build cache serves every target.
export CGO_ENABLED := 0
GO ?= go
TOOLS ?= $(CURDIR)/.tools
COMPONENTS = $(patsubst %/metadata.yaml,%,$(wildcard */*/metadata.yaml))
COMMIT ?= $(shell git describe --always --dirty --abbrev=12 --exclude='*' 2>/dev/null)
STAMP = -X github.com/otelcolgenai/otelcol-genai/internal/version.commit=$(COMMIT)
GOLANGCI_LINT_VERSION := v2.15.0

.DEFAULT_GOAL := build
include $(wildcard make/*.mk)

.PHONY: build binaries run test lint lint-go generate generate-collector generate-components

build: binaries

binaries:
	$(GO) build -ldflags '$(STAMP)' -o bin/ ./cmd/...

run: build
	@bin/otelcol-genai

# The race detector needs cgo, which the product does not. Tests of the whole product run bin/.
test: build
	CGO_ENABLED=1 $(GO) test -race -timeout 30m $$($(GO) list -f '{{if or .TestGoFiles .XTestGoFiles}}{{.ImportPath}}{{end}}' ./...)

lint: lint-go

lint-go: $(TOOLS)/golangci-lint
	$(GO) vet ./...
	$(TOOLS)/golangci-lint run

generate: generate-collector generate-components

generate-collector: $(TOOLS)/builder
	$(TOOLS)/builder --config builder-config.yaml --skip-compilation --skip-get-modules
	rm cmd/otelcol-genai/main_*.go # run.go stands in for these

generate-components: $(TOOLS)/mdatagen
	for component in $(COMPONENTS); do (cd $$component && $(TOOLS)/mdatagen metadata.yaml) || exit 1; done

$(TOOLS)/builder $(TOOLS)/mdatagen:
	cd tools/go && GOBIN=$(TOOLS) $(GO) install go.opentelemetry.io/collector/cmd/$(@F)

$(TOOLS)/golangci-lint:
	GOBIN=$(TOOLS) $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_LINT_VERSION)
