display_name: GenAI ClickHouse Exporter
type: genai_clickhouse
github_project: otelcolgenai/otelcol-genai

status:
  disable_codecov_badge: true
  class: exporter
  stability:
    alpha: [traces, metrics, logs]

sending_queue:
  support: has_overrides
  rationale: A request is answered only once it is stored, and ClickHouse wants few large inserts.
  overrides:
    enabled: true
    wait_for_result: true
    block_on_overflow: true
    queue_size: 10000
    num_consumers: 2
    batch:
      enabled: true
      flush_timeout: 200ms
      sizer: items
      min_size: 10000

tests:
  # Starting needs a server; test/cluster starts it with one.
  skip_lifecycle: true
