# Makes an edge write straight to ClickHouse: --config edge.yaml --config without-kafka.yaml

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
  extensions: [request_limiter, genai_clickhouse]
  pipelines:
    traces:
      exporters: [genai_clickhouse]
    logs:
      exporters: [genai_clickhouse]
    metrics:
      exporters: [genai_clickhouse]
