# The benchmark chooses the pipeline's processors and exporter.
receivers:
  otlp:
    protocols:
      grpc:
        endpoint: ${env:OBS_OTLP_GRPC}
      http:
        endpoint: ${env:OBS_OTLP_HTTP}
processors:
  # Six of the kinds that masking finds.
  redaction:
    allow_all_keys: true
    summary: silent
    blocked_values:
      - '[\w.%+-]+@[\w.-]+\.[A-Za-z]{2,}'
      - '(?i)basic [\w+/=]{16,}'
      - '(?i)bearer [\w.~+/=-]{16,}'
      - '\bsk-[\w-]{20,}'
      - 'gh[oprsu]_\w{36}'
      - '(?s)-----BEGIN [A-Z ]*PRIVATE KEY-----.*?-----END [A-Z ]*PRIVATE KEY-----'
  groupbytrace:
    wait_duration: 1s
exporters:
  nop:
  file:
    path: ${env:OBS_DATA_DIR}.jsonl
service:
  pipelines:
    traces:
      receivers: [otlp]
      processors: ${env:PROCESSORS}
      exporters: ${env:EXPORTERS}
  telemetry:
    metrics:
      level: none
