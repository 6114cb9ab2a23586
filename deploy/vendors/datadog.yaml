# Sends the AI spans of each turn to Datadog LLM Observability, masked, with the agent's span as the root.
#
#   export DD_API_KEY=... DD_SITE=datadoghq.eu
#   otelcol-genai --config builtin:config --config deploy/vendors/datadog.yaml

connectors:
  forward/vendor:
  forward/batched:

processors:
  # Answers at once, so that a full queue never fails a sender.
  batch/vendor:
  # A second instance, so that the ledger never waits for a span that `keep` holds back.
  genai_trace/datadog:
    keep: ai_spans
    emit: [semconv]

exporters:
  otlp_http/datadog:
    endpoint: https://otlp.${env:DD_SITE:-datadoghq.com}
    headers:
      dd-api-key: ${env:DD_API_KEY:?set it to an API key of your Datadog organisation}
      dd-otlp-source: llmobs
    sending_queue:
      sizer: bytes
      queue_size: 33554432
      batch:
        min_size: 1000000
        max_size: 3000000

# A list here replaces the one in config.yaml, so it repeats that one's members.
service:
  pipelines:
    traces:
      exporters: [jsonl, forward/vendor]
    traces/vendor:
      receivers: [forward/vendor]
      processors: [batch/vendor]
      exporters: [forward/batched]
    traces/datadog:
      receivers: [forward/batched]
      processors: [genai_trace/datadog]
      exporters: [otlp_http/datadog]
