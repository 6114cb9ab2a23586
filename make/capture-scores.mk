# Runs real evaluation tools against the binary, and writes testdata/scores. It needs Linux on x86-64, and Node.js 22.22 or later.
SCORE_TOOLS = $(TOOLS)/capture/scores

.PHONY: capture-scores

# RUN=name runs one of them.
capture-scores: binaries $(TOOLS)/capture/kit/installed $(SCORE_TOOLS)/installed
	cd tools/capture && $(TOOLS)/capture/kit/bin/python -m scores --python $(SCORE_TOOLS)/bin/python --node-folder $(SCORE_TOOLS) $(RUN)

$(SCORE_TOOLS)/installed: tools/capture/scores/requirements.txt tools/capture/scores/package.json | $(TOOLS)/examples/installed
	$(EXAMPLE_TOOLS)/bin/uv venv --quiet --clear --no-python-downloads --python $(PYTHON) $(@D)
	$(EXAMPLE_TOOLS)/bin/uv pip install --quiet --python $(@D) -r $<
	cp tools/capture/scores/package.json $(@D) && cd $(@D) && npm install --ignore-scripts --omit=optional
	touch $@
