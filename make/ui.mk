WEB := extension/dashboardextension/web
WEB_MODULES := $(WEB)/node_modules/.package-lock.json
# Folders are listed too, so that removing a file also rebuilds the bundle.
WEB_SOURCES := $(shell find $(WEB)/src) $(addprefix $(WEB)/,index.html vite.config.ts tsconfig.json)

.PHONY: ui lint lint-ui generate-api-types test-ui test-browser

# The binary embeds the bundle. `make binaries` alone needs no Node.js and takes whatever bundle is there.
build: ui
ifneq ($(filter-out binaries,$(or $(MAKECMDGOALS),build)),)
binaries: ui
endif

ui: $(WEB)/dist/index.html

$(WEB)/dist/index.html: $(WEB_MODULES) $(WEB_SOURCES)
	cd $(WEB) && npm run --silent build

$(WEB_MODULES): $(WEB)/package-lock.json
	cd $(WEB) && npm ci

lint: lint-ui

lint-ui: $(WEB_MODULES)
	$(WEB)/node_modules/.bin/biome ci --error-on-warnings .
	cd $(WEB) && npm run --silent typecheck

generate: generate-api-types

generate-api-types: $(WEB_MODULES)
	$(GO) run ./internal/store/fieldgen
	cd $(WEB) && npm run --silent generate

test-ui: $(WEB_MODULES)
	cd $(WEB) && npm test

downloads: $(WEB_MODULES) tools/oidc/node_modules/.package-lock.json

# Needs nginx, and Chromium or its headless shell on the PATH, or its path in CHROMIUM.
test-browser: build test-ui tools/oidc/node_modules/.package-lock.json
	cd $(WEB) && npm run test:browser

tools/oidc/node_modules/.package-lock.json: tools/oidc/package-lock.json
	cd tools/oidc && npm ci --ignore-scripts --no-audit --no-fund
