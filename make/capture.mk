# Captures of real SDKs and frameworks: see tools/capture/README.md.
CAPTURE_KIT = $(TOOLS)/capture/kit

.PHONY: capture capture-agents capture-sdks lint lint-capture

# SETUP=name captures one set-up, and UPGRADE=1 pins the newest versions first. AGENT=name captures one coding agent.
capture: $(if $(AGENT),,capture-sdks) $(if $(SETUP),,capture-agents)

capture-agents: $(CAPTURE_KIT)/installed tools/capture/agents/node_modules/.package-lock.json
	cd tools/capture && $(CAPTURE_KIT)/bin/python -m agents --out ../../testdata/turns/events $(AGENT)

tools/capture/agents/node_modules/.package-lock.json: tools/capture/agents/package-lock.json
	cd tools/capture/agents && npm ci --ignore-scripts --no-audit --no-fund

capture-sdks: $(CAPTURE_KIT)/installed
	PATH=$(EXAMPLE_TOOLS)/bin:$$PATH $(CAPTURE_KIT)/bin/python tools/capture/capture.py $(if $(UPGRADE),--upgrade) \
		--work $(TOOLS)/capture --out testdata/captures $(SETUP)

lint: lint-capture

lint-capture: $(TOOLS)/examples/installed extension/dashboardextension/web/node_modules/.package-lock.json
	cd tools/capture && $(EXAMPLE_TOOLS)/bin/ruff check . && $(EXAMPLE_TOOLS)/bin/ruff format --check .
	cd tools/capture && $(EXAMPLE_TOOLS)/bin/mypy .
	$(WEB)/node_modules/.bin/tsc --project tools/capture/node

$(CAPTURE_KIT)/installed: tools/capture/requirements.txt | $(TOOLS)/examples/installed
	$(EXAMPLE_TOOLS)/bin/uv venv --quiet --clear --no-python-downloads --python $(PYTHON) $(@D)
	$(EXAMPLE_TOOLS)/bin/uv pip install --quiet --python $(@D) -r $<
	touch $@
