# Has real tools save one scripted turn, as the test files of internal/otlpfile. It needs Node.js.
SAVED_TOOLS = $(TOOLS)/capture/saved

.PHONY: capture-saved

capture-saved: $(TOOLS)/capture/kit/installed $(SAVED_TOOLS)/installed
	cd tools/capture && $(TOOLS)/capture/kit/bin/python -m saved.capture $(SAVED_TOOLS)/bin/python $(SAVED_TOOLS)

$(SAVED_TOOLS)/installed: tools/capture/saved/requirements.txt tools/capture/saved/package.json | $(TOOLS)/examples/installed
	$(EXAMPLE_TOOLS)/bin/uv venv --quiet --clear --no-python-downloads --python $(PYTHON) $(@D)
	$(EXAMPLE_TOOLS)/bin/uv pip install --quiet --python $(@D) -r $<
	cp tools/capture/saved/package.json $(@D) && cd $(@D) && npm install --ignore-scripts
	touch $@
