.PHONY: generate-prices lint-prices test-prices

generate: generate-prices
lint: lint-prices

tools/prices/node_modules: tools/prices/package-lock.json
	cd tools/prices && npm ci --ignore-scripts --no-audit --no-fund
	touch $@

generate-prices: tools/prices/node_modules
	node tools/prices/generate.mjs

lint-prices: tools/prices/node_modules
	cd tools/prices && npx tsc

# Compares our quotes with those of the package that the catalogue comes from.
test-prices: tools/prices/node_modules
	node tools/prices/quotes.mjs > tools/prices/node_modules/.quotes.jsonl
	PACKAGE_QUOTES=$(CURDIR)/tools/prices/node_modules/.quotes.jsonl $(GO) test -count=1 -v -run TestAgreesWithThePackage ./internal/pricing/
