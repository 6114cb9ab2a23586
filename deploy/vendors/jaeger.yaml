# Sends every span to Jaeger, masked. Tempo, and any other backend that takes OTLP over HTTP, needs no more.
#
#   export JAEGER_OTLP_ENDPOINT=http://jaeger:4318
#   otelcol-genai --config builtin:config --config deploy/vendors/jaeger.yaml

connectors:
  forward/vendor:
  forward/batched:

processors:
  # Answers at once, so that a full queue never fails a sender.
  batch/vendor:

exporters:
  otlp_http/jaeger:
    # No default: localhost:4318 is this collector.
    endpoint: ${env:JAEGER_OTLP_ENDPOINT:?set it to the address of the OTLP/HTTP port}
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
    traces/jaeger:
      receivers: [forward/batched]
      exporters: [otlp_http/jaeger]
