display_name: GenAI ClickHouse Extension
type: genai_clickhouse
github_project: otelcolgenai/otelcol-genai

status:
  disable_codecov_badge: true
  class: extension
  stability:
    alpha: [extension]

tests:
  # Starting needs a server; test/cluster starts it with one.
  skip_lifecycle: true
