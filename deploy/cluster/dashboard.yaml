# A dashboard: serves the pages, the API and Prometheus metrics from ClickHouse. Run any number.
# Each one counts every turn, so scrape one; and set OBS_FINDINGS=false on all but one.

receivers:
  genai_metrics:
    store: genai_clickhouse

exporters:
  prometheus:
    endpoint: ${env:OBS_METRICS:-localhost:8889}
    without_scope_info: true

extensions:
  genai_clickhouse:
    endpoints: ["${env:OBS_CLICKHOUSE:-localhost:9000}"]
    database: ${env:OBS_CLICKHOUSE_DATABASE:-genai}
    username: ${env:OBS_CLICKHOUSE_USER:-default}
    password: "${env:OBS_CLICKHOUSE_PASSWORD:-}"
    audit_key: "${env:OBS_AUDIT_KEY:-}"
  dashboard:
    endpoint: ${env:OBS_DASHBOARD:-localhost:4319}
    store: genai_clickhouse
    findings:
      evaluate: ${env:OBS_FINDINGS:-true}

service:
  extensions: [genai_clickhouse, dashboard]
  pipelines:
    metrics:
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
