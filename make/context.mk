# A real MCP client with two real servers: see docs/context.md.
SERVER_CLIENTS = $(TOOLS)/capture/python-openai-agents-logfire $(TOOLS)/capture/python-openai-agents-openinference

.PHONY: test-mcp-servers

test-mcp-servers: binaries $(SERVER_CLIENTS:=/installed) tools/capture/servers/node_modules/.package-lock.json
	TEST_MCP_SERVERS=$(TOOLS)/capture $(GO) test -count=1 -v -run TestTwoServers ./test/clients/

$(SERVER_CLIENTS:=/installed): $(TOOLS)/capture/%/installed: tools/capture/python/locks/%.txt | $(TOOLS)/examples/installed
	$(TOOLS)/examples/bin/uv venv --quiet --clear --no-python-downloads --python $(PYTHON) $(@D)
	$(TOOLS)/examples/bin/uv pip install --quiet --python $(@D) -r $<
	touch $@

tools/capture/servers/node_modules/.package-lock.json: tools/capture/servers/package-lock.json
	cd tools/capture/servers && npm ci --ignore-scripts --no-audit --no-fund
