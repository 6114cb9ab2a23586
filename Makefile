# One set of build flags everywhere, so that Go's build cache serves every target.
export CGO_ENABLED := 0
GO ?= go
TOOLS ?= $(CURDIR)/.tools
COMPONENTS = $(patsubst %/metadata.yaml,%,$(wildcard */*/metadata.yaml))

.DEFAULT_GOAL := build
include $(wildcard make/*.mk)

.PHONY: build binaries generate generate-collector generate-components

build: binaries

binaries:
	$(GO) build -o bin/ ./cmd/...

generate: generate-collector generate-components

generate-collector: $(TOOLS)/builder
	$(TOOLS)/builder --config builder-config.yaml --skip-compilation --skip-get-modules
	rm cmd/otelcol-genai/go.mod

generate-components: $(TOOLS)/mdatagen
	for component in $(COMPONENTS); do (cd $$component && $(TOOLS)/mdatagen metadata.yaml) || exit 1; done

$(TOOLS)/builder $(TOOLS)/mdatagen: | tools/go/go.mod
	cd tools/go && GOBIN=$(TOOLS) $(GO) install go.opentelemetry.io/collector/cmd/$(@F)
