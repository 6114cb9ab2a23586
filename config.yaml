# The shipped configuration. It listens on localhost only; each OBS_* variable changes one setting.
# Every option is described in its component's README.

receivers:
  otlp:
    protocols:
      grpc:
        endpoint: ${env:OBS_OTLP_GRPC:-localhost:4317}
        max_recv_msg_size_mib: 64
        middlewares:
          - id: request_limiter
      http:
        endpoint: ${env:OBS_OTLP_HTTP:-localhost:4318}
        max_request_body_size: 67108864
        middlewares:
          - id: request_limiter
  # Makes metrics of the turns that jsonl has stored.
  genai_metrics:
    directory: ${env:OBS_DATA_DIR:-./data}

connectors:
  # Makes spans of the log events of coding agents and gateways.
  genai_events:
    directory: ${env:OBS_DATA_DIR:-./data}
    persist: ${env:OBS_PERSIST:-true}

processors:
  mcp_attributes:
  genai_trace:
  # Masking comes last, because some SDKs keep token counts inside content.
  masking:
    salt: "${env:OBS_MASK_SALT:-}"
    salt_file: ${env:OBS_DATA_DIR:-./data}/mask.salt
    create_salt_file: ${env:OBS_PERSIST:-true}
    max_content_bytes: ${env:OBS_MAX_CONTENT_BYTES:-65536}

exporters:
  jsonl:
    directory: ${env:OBS_DATA_DIR:-./data}
    persist: ${env:OBS_PERSIST:-true}
    retain_days: ${env:OBS_RETAIN_DAYS:-30}
    retain_content_days: ${env:OBS_RETAIN_CONTENT_DAYS:-0}
    ring_capacity: ${env:OBS_RING_CAPACITY:-2000}
    max_spans: ${env:OBS_MAX_SPANS:-10000}
    audit_key: "${env:OBS_AUDIT_KEY:-}"
  prometheus:
    endpoint: ${env:OBS_METRICS:-localhost:8889}
    without_scope_info: true

extensions:
  dashboard:
    endpoint: ${env:OBS_DASHBOARD:-localhost:4319}
    directory: ${env:OBS_DATA_DIR:-./data}
  # Tells senders to retry while the requests in memory are as large as they may be.
  request_limiter:

service:
  extensions: [request_limiter, dashboard]
  pipelines:
    # Spans pass through genai_events too, so that it knows a call that is both a span and a log record.
    traces/in:
      receivers: [otlp]
      exporters: [genai_events]
    logs/events:
      receivers: [otlp]
      exporters: [genai_events]
    # No batch processor: a sender is answered only once its spans are on disk.
    traces:
      receivers: [genai_events]
      processors: [mcp_attributes, genai_trace, masking]
      exporters: [jsonl]
    logs:
      receivers: [otlp]
      processors: [masking]
      exporters: [jsonl]
    metrics:
      receivers: [otlp]
      processors: [masking]
      exporters: [jsonl]
    metrics/genai:
      receivers: [genai_metrics]
      exporters: [prometheus]
  telemetry:
    logs:
      encoding: ${env:OBS_LOG_FORMAT:-console}
      disable_stacktrace: true
    metrics:
      readers:
        - pull:
            exporter:
              prometheus:
                host: ${address:host:${env:OBS_TELEMETRY:-localhost:8888}}
                port: ${address:port:${env:OBS_TELEMETRY:-localhost:8888}}
                without_scope_info: true
                without_type_suffix: true
                without_units: true
