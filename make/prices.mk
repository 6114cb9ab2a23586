.PHONY: generate-prices test-prices

generate: generate-prices

tools/prices/node_modules: tools/prices/package-lock.json
	cd tools/prices && npm ci --ignore-scripts --no-audit --no-fund
	touch $@

generate-prices: tools/prices/node_modules
	node tools/prices/generate.mjs
