display_name: GenAI ClickHouse Exporter
type: genai_clickhouse

status:
  disable_codecov_badge: true
  class: exporter
  stability:
    alpha: [traces, metrics, logs]

tests:
  # Starting needs a server; test/cluster starts it with one.
  skip_lifecycle: true
