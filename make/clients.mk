# The programs in examples/. They need a JDK 17, Maven, Python 3.11 and Node.js; the rest is installed here.
PYTHON ?= python3
EXAMPLE_TOOLS = $(TOOLS)/examples
PYTHON_EXAMPLES = examples/gate examples/openai-agents examples/pydantic-ai
EXAMPLE_PACKAGES = $(PYTHON_EXAMPLES:=/.venv/installed) examples/vercel-ai/node_modules/.package-lock.json

.PHONY: test-clients update-clients lint lint-examples

downloads: $(EXAMPLE_PACKAGES)

# CLIENT=name runs one example.
test-clients: binaries $(EXAMPLE_PACKAGES)
	TEST_CLIENTS=$(or $(CLIENTS_MODE),check) $(GO_TEST) -count=1 -timeout 30m -v -run 'TestExamples/$(CLIENT)' ./test/clients/

# Also rewrites the golden cases in testdata/turns/clients.
update-clients: CLIENTS_MODE = update
update-clients: test-clients

lint: lint-examples

lint-examples: $(EXAMPLE_TOOLS)/installed $(EXAMPLE_PACKAGES)
	cd examples && $(EXAMPLE_TOOLS)/bin/ruff check . && $(EXAMPLE_TOOLS)/bin/ruff format --check .
	for example in $(PYTHON_EXAMPLES); do \
		(cd $$example && $(EXAMPLE_TOOLS)/bin/mypy --strict --python-executable .venv/bin/python *.py) || exit 1; \
	done
	cd examples/vercel-ai && npm run lint

$(EXAMPLE_TOOLS)/installed: examples/requirements-tools.txt
	$(PYTHON) -m venv $(EXAMPLE_TOOLS)
	$(EXAMPLE_TOOLS)/bin/pip install --quiet -r $<
	touch $@

examples/%/.venv/installed: examples/%/requirements.txt | $(EXAMPLE_TOOLS)/installed
	$(EXAMPLE_TOOLS)/bin/uv venv --quiet --clear --no-python-downloads --python $(PYTHON) $(@D)
	$(EXAMPLE_TOOLS)/bin/uv pip install --quiet --python $(@D) -r $<
	touch $@

examples/vercel-ai/node_modules/.package-lock.json: examples/vercel-ai/package-lock.json
	cd examples/vercel-ai && npm ci --no-audit --no-fund --loglevel=error
