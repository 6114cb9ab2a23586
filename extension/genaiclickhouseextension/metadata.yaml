display_name: GenAI ClickHouse Extension
type: genai_clickhouse

status:
  disable_codecov_badge: true
  class: extension
  stability:
    alpha: [extension]

tests:
  # Starting needs a server; test/cluster starts it with one.
  skip_lifecycle: true
