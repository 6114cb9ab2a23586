# An assembler: reads Kafka, stores spans in ClickHouse and folds their turns. Run any number.

receivers:
  kafka:
    brokers: ["${env:OBS_KAFKA:-localhost:9092}"]
    group_id: ${env:OBS_KAFKA_PREFIX:-genai}
    initial_offset: earliest
    traces:
      topics: ["${env:OBS_KAFKA_PREFIX:-genai}_spans"]
    logs:
      topics: ["${env:OBS_KAFKA_PREFIX:-genai}_logs"]
    metrics:
      topics: ["${env:OBS_KAFKA_PREFIX:-genai}_metrics"]
    # A topic appears when an edge first writes to it.
    metadata:
      refresh_interval: 10s
    # An offset is committed only after the write. A message that is not OTLP is logged and passed over.
    message_marking:
      after: true
      on_error: false
      on_permanent_error: true
    error_backoff:
      enabled: true
      initial_interval: 500ms
      max_interval: 5s
      multiplier: 1.5
      randomization_factor: 0.2
      max_elapsed_time: 0s
    # A message is one trace, so many must be under way at once to fill a batch. Their order does not matter.
    partition_processing:
      independent: true
      max_in_flight:
        records: 250
        bytes: 8388608
        window: cross_fetch

exporters:
  genai_clickhouse:
    retain_days: ${env:OBS_RETAIN_DAYS:-30}
    retain_content_days: ${env:OBS_RETAIN_CONTENT_DAYS:-0}
    max_spans: ${env:OBS_MAX_SPANS:-10000}

extensions:
  genai_clickhouse:
    endpoints: ["${env:OBS_CLICKHOUSE:-localhost:9000}"]
    database: ${env:OBS_CLICKHOUSE_DATABASE:-genai}
    username: ${env:OBS_CLICKHOUSE_USER:-default}
    password: "${env:OBS_CLICKHOUSE_PASSWORD:-}"
    audit_key: "${env:OBS_AUDIT_KEY:-}"

service:
  extensions: [genai_clickhouse]
  pipelines:
    traces:
      receivers: [kafka]
      exporters: [genai_clickhouse]
    logs:
      receivers: [kafka]
      exporters: [genai_clickhouse]
    metrics:
      receivers: [kafka]
      exporters: [genai_clickhouse]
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
