# The ocb manifest of the cluster binary: every component of the default one, with Kafka and ClickHouse.
# `make generate` turns it into the sources in deploy/cluster/otelcol-genai-cluster.
dist:
  module: github.com/otelcolgenai/otelcol-genai/deploy/cluster/otelcol-genai-cluster
  name: otelcol-genai-cluster
  description: OpenTelemetry Collector that keeps an exact ledger of AI agents, in ClickHouse
  version: 0.1.0
  output_path: ./deploy/cluster/otelcol-genai-cluster

receivers:
  - gomod: github.com/open-telemetry/opentelemetry-collector-contrib/receiver/kafkareceiver v0.165.0
  - gomod: github.com/otelcolgenai/otelcol-genai v0.1.0
    import: github.com/otelcolgenai/otelcol-genai/receiver/genaimetricsreceiver
    path: .
  - gomod: go.opentelemetry.io/collector/receiver/otlpreceiver v0.165.0
  - gomod: github.com/open-telemetry/opentelemetry-collector-contrib/receiver/filelogreceiver v0.165.0

processors:
  - gomod: github.com/otelcolgenai/otelcol-genai v0.1.0
    import: github.com/otelcolgenai/otelcol-genai/processor/mcpattributesprocessor
    path: .
  - gomod: github.com/otelcolgenai/otelcol-genai v0.1.0
    import: github.com/otelcolgenai/otelcol-genai/processor/genaitraceprocessor
    path: .
  - gomod: github.com/otelcolgenai/otelcol-genai v0.1.0
    import: github.com/otelcolgenai/otelcol-genai/processor/maskingprocessor
    path: .
  - gomod: github.com/otelcolgenai/otelcol-genai v0.1.0
    import: github.com/otelcolgenai/otelcol-genai/processor/genaitenantprocessor
    path: .
  - gomod: go.opentelemetry.io/collector/processor/batchprocessor v0.165.0
  - gomod: go.opentelemetry.io/collector/processor/memorylimiterprocessor v0.165.0
  - gomod: github.com/open-telemetry/opentelemetry-collector-contrib/processor/filterprocessor v0.165.0
  - gomod: github.com/open-telemetry/opentelemetry-collector-contrib/processor/tailsamplingprocessor v0.165.0
  - gomod: github.com/open-telemetry/opentelemetry-collector-contrib/processor/transformprocessor v0.165.0

connectors:
  - gomod: github.com/otelcolgenai/otelcol-genai v0.1.0
    import: github.com/otelcolgenai/otelcol-genai/connector/genaieventsconnector
    path: .
  - gomod: go.opentelemetry.io/collector/connector/forwardconnector v0.165.0

exporters:
  - gomod: github.com/otelcolgenai/otelcol-genai v0.1.0
    import: github.com/otelcolgenai/otelcol-genai/exporter/genaiclickhouseexporter
    path: .
  - gomod: github.com/open-telemetry/opentelemetry-collector-contrib/exporter/kafkaexporter v0.165.0
  - gomod: github.com/otelcolgenai/otelcol-genai v0.1.0
    import: github.com/otelcolgenai/otelcol-genai/exporter/jsonlexporter
    path: .
  - gomod: go.opentelemetry.io/collector/exporter/debugexporter v0.165.0
  - gomod: go.opentelemetry.io/collector/exporter/otlpexporter v0.165.0
  - gomod: go.opentelemetry.io/collector/exporter/otlphttpexporter v0.165.0
  - gomod: github.com/open-telemetry/opentelemetry-collector-contrib/exporter/prometheusexporter v0.165.0

extensions:
  - gomod: github.com/otelcolgenai/otelcol-genai v0.1.0
    import: github.com/otelcolgenai/otelcol-genai/extension/genaiclickhouseextension
    path: .
  - gomod: github.com/otelcolgenai/otelcol-genai v0.1.0
    import: github.com/otelcolgenai/otelcol-genai/extension/dashboardextension
    path: .
  - gomod: github.com/otelcolgenai/otelcol-genai v0.1.0
    import: github.com/otelcolgenai/otelcol-genai/extension/requestlimiterextension
    path: .
  - gomod: github.com/otelcolgenai/otelcol-genai v0.1.0
    import: github.com/otelcolgenai/otelcol-genai/extension/genaitokensextension
    path: .
  - gomod: github.com/otelcolgenai/otelcol-genai v0.1.0
    import: github.com/otelcolgenai/otelcol-genai/extension/httpretryextension
    path: .
  - gomod: go.opentelemetry.io/collector/extension/memorylimiterextension v0.165.0
  - gomod: github.com/open-telemetry/opentelemetry-collector-contrib/extension/basicauthextension v0.165.0
  - gomod: github.com/open-telemetry/opentelemetry-collector-contrib/extension/bearertokenauthextension v0.165.0
  - gomod: github.com/open-telemetry/opentelemetry-collector-contrib/extension/oidcauthextension v0.165.0
  - gomod: github.com/open-telemetry/opentelemetry-collector-contrib/extension/storage/filestorage v0.165.0

providers:
  - gomod: github.com/otelcolgenai/otelcol-genai v0.1.0
    import: github.com/otelcolgenai/otelcol-genai/provider/addressprovider
    path: .
  - gomod: github.com/otelcolgenai/otelcol-genai v0.1.0
    import: github.com/otelcolgenai/otelcol-genai/provider/builtinprovider
    path: .
  - gomod: github.com/otelcolgenai/otelcol-genai v0.1.0
    import: github.com/otelcolgenai/otelcol-genai/provider/envprovider
    path: .
  - gomod: go.opentelemetry.io/collector/confmap/provider/fileprovider v1.71.0
  - gomod: go.opentelemetry.io/collector/confmap/provider/yamlprovider v1.71.0
