# Captures of real SDKs and frameworks: see tools/capture/README.md.
CAPTURE_KIT = $(TOOLS)/capture/kit

.PHONY: lint lint-capture

lint: lint-capture

lint-capture: $(TOOLS)/examples/installed
	cd tools/capture && $(EXAMPLE_TOOLS)/bin/ruff check . && $(EXAMPLE_TOOLS)/bin/ruff format --check .
	cd tools/capture && $(EXAMPLE_TOOLS)/bin/mypy .

$(CAPTURE_KIT)/installed: tools/capture/requirements.txt | $(TOOLS)/examples/installed
	$(EXAMPLE_TOOLS)/bin/uv venv --quiet --clear --no-python-downloads --python $(PYTHON) $(@D)
	$(EXAMPLE_TOOLS)/bin/uv pip install --quiet --python $(@D) -r $<
	touch $@
