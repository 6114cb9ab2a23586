PREFIX ?= $(HOME)/.local
PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64
VERSION := $(shell sed -n 's/^  version: //p' builder-config.yaml)

.PHONY: install uninstall dist

install: build
	install -d "$(DESTDIR)$(PREFIX)/bin" "$(DESTDIR)$(PREFIX)/share/otelcol-genai/deploy/vendors" "$(DESTDIR)$(PREFIX)/share/otelcol-genai/deploy/team"
	install -m 755 bin/otelcol-genai bin/genaictl "$(DESTDIR)$(PREFIX)/bin"
	install -m 644 config.yaml "$(DESTDIR)$(PREFIX)/share/otelcol-genai"
	install -m 644 deploy/vendors/*.yaml "$(DESTDIR)$(PREFIX)/share/otelcol-genai/deploy/vendors"
	install -m 644 deploy/team/*.yaml "$(DESTDIR)$(PREFIX)/share/otelcol-genai/deploy/team"
	@echo 'Run it with: $(PREFIX)/bin/otelcol-genai'

# Removes only what install wrote, in case a data folder lies beside it.
uninstall:
	rm -f "$(DESTDIR)$(PREFIX)/bin/otelcol-genai" "$(DESTDIR)$(PREFIX)/bin/genaictl"
	for file in config.yaml deploy/vendors/*.yaml deploy/team/*.yaml; do rm -f "$(DESTDIR)$(PREFIX)/share/otelcol-genai/$$file"; done

dist: ui
	GO="$(GO)" STAMP="$(STAMP)" tools/dist.sh $(VERSION) $(PLATFORMS)
