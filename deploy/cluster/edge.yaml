# An edge: takes OTLP, stamps each span's facts, masks, and writes to Kafka. Run any number.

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

connectors:
  genai_events:
    persist: false

processors:
  mcp_attributes:
  # An edge sees parts of traces, so it leaves turns to the assemblers.
  genai_trace:
    assemble: false
  # Every edge needs the same salt, or one user gets a pseudonym from each.
  masking:
    salt: "${env:OBS_MASK_SALT}"
    max_content_bytes: ${env:OBS_MAX_CONTENT_BYTES:-65536}

exporters:
  # No queue and no retry: a sender is answered only once the brokers have its data.
  kafka:
    brokers: ["${env:OBS_KAFKA:-localhost:9092}"]
    traces:
      topic: ${env:OBS_KAFKA_PREFIX:-genai}_spans
    logs:
      topic: ${env:OBS_KAFKA_PREFIX:-genai}_logs
    metrics:
      topic: ${env:OBS_KAFKA_PREFIX:-genai}_metrics
    partition_traces_by_id: true
    timeout: 20s
    sending_queue:
      enabled: false
    retry_on_failure:
      enabled: false
    producer:
      required_acks: all
      compression: zstd
      # One message is one trace's part of a request. Let the topics take as much.
      max_message_bytes: 67108864

extensions:
  request_limiter:

service:
  extensions: [request_limiter]
  pipelines:
    traces/in:
      receivers: [otlp]
      exporters: [genai_events]
    logs/events:
      receivers: [otlp]
      exporters: [genai_events]
    traces:
      receivers: [genai_events]
      processors: [mcp_attributes, genai_trace, masking]
      exporters: [kafka]
    logs:
      receivers: [otlp]
      processors: [masking]
      exporters: [kafka]
    metrics:
      receivers: [otlp]
      processors: [masking]
      exporters: [kafka]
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
