# Sends every trace that has a GenAI span to Arize Phoenix, masked.
#
#   PHOENIX_GRPC_PORT=14317 phoenix serve   # its default, 4317, is this collector's too
#   otelcol-genai --config builtin:config --config deploy/vendors/phoenix.yaml

connectors:
  forward/vendor:
  forward/batched:

processors:
  # Answers at once, so that a full queue never fails a sender.
  batch/vendor:
  # A second instance, so that the ledger never waits for a span that `keep` holds back.
  genai_trace/phoenix:
    keep: ai_traces
    emit: [semconv]

exporters:
  otlp_http/phoenix:
    endpoint: ${env:PHOENIX_COLLECTOR_ENDPOINT:-http://localhost:6006}
    headers:
      authorization: Bearer ${env:PHOENIX_API_KEY:-none}
      # Remove this header to keep the project that each sender names.
      x-project-name: ${env:PHOENIX_PROJECT_NAME:-default}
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
    traces/phoenix:
      receivers: [forward/batched]
      processors: [genai_trace/phoenix]
      exporters: [otlp_http/phoenix]
