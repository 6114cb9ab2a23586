PRICE_TOOLS = $(TOOLS)/prices

.PHONY: generate-prices lint-prices test-prices

downloads: $(PRICE_TOOLS)/installed
generate: generate-prices
lint: lint-prices

$(PRICE_TOOLS)/installed: tools/prices/requirements.txt | $(TOOLS)/examples/installed
	$(TOOLS)/examples/bin/uv venv --quiet --clear --no-python-downloads --python $(PYTHON) $(@D)
	$(TOOLS)/examples/bin/uv pip install --quiet --python $(@D) -r $<
	touch $@

generate-prices: $(PRICE_TOOLS)/installed
	$(PRICE_TOOLS)/bin/python -B tools/prices/generate.py > internal/pricing/catalogue.json.tmp
	mv internal/pricing/catalogue.json.tmp internal/pricing/catalogue.json
	cp $(PRICE_TOOLS)/lib/*/site-packages/genai_prices-*.dist-info/licenses/LICENSE internal/pricing/catalogue.license

lint-prices: $(PRICE_TOOLS)/installed
	cd tools/prices && $(TOOLS)/examples/bin/ruff check --line-length 120 . && \
		$(TOOLS)/examples/bin/ruff format --line-length 120 --check . && \
		$(TOOLS)/examples/bin/mypy --strict --python-executable $(PRICE_TOOLS)/bin/python *.py

# Compares our quotes with those of the package that the catalogue comes from.
test-prices: $(PRICE_TOOLS)/installed
	$(PRICE_TOOLS)/bin/python -B tools/prices/quotes.py > $(PRICE_TOOLS)/quotes.jsonl
	PACKAGE_QUOTES=$(PRICE_TOOLS)/quotes.jsonl $(GO_TEST) -count=1 -v -run TestAgreesWithThePackage ./internal/pricing/
