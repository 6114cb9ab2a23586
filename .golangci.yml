version: "2"

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - nolintlint
    - unconvert
    - usestdlibvars
  disable:
    - govet # `make lint` runs go vet itself
  settings:
    depguard:
      rules:
        engines:
          files:
            - "${base-path}/internal/**"
            - "!$test"
          deny:
            - {pkg: github.com/otelcolgenai/otelcol-genai/connector, desc: an engine imports no component}
            - {pkg: github.com/otelcolgenai/otelcol-genai/exporter, desc: an engine imports no component}
            - {pkg: github.com/otelcolgenai/otelcol-genai/extension, desc: an engine imports no component}
            - {pkg: github.com/otelcolgenai/otelcol-genai/processor, desc: an engine imports no component}
            - {pkg: github.com/otelcolgenai/otelcol-genai/provider, desc: an engine imports no component}
            - {pkg: github.com/otelcolgenai/otelcol-genai/receiver, desc: an engine imports no component}
        turn:
          files:
            - "${base-path}/internal/turn/*.go"
            - "!$test"
          deny:
            - {pkg: github.com/otelcolgenai/otelcol-genai, desc: the fold stands on nothing else of ours}
  exclusions:
    generated: lax
    presets:
      - std-error-handling
    paths:
      - node_modules

formatters:
  enable:
    - gofmt
