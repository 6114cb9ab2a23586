display_name: JSON Lines Exporter
type: jsonl
github_project: otelcolgenai/otelcol-genai

status:
  disable_codecov_badge: true
  class: exporter
  stability:
    beta: [traces, metrics, logs]

tests:
  config:
    persist: false

attributes:
  outcome:
    description: What became of the span. A waiting span is not GenAI, and is stored only if its trace turns out to be.
    type: string
    enum: [stored, duplicate, waiting]

telemetry:
  metrics:
    exporter_jsonl_disk_usage:
      enabled: true
      description: Size of the days in the data folder.
      stability: alpha
      unit: By
      gauge:
        value_type: int
        async: true
    exporter_jsonl_failing:
      enabled: true
      description: 1 while the store cannot write, else 0.
      stability: alpha
      unit: "{state}"
      gauge:
        value_type: int
        async: true
    exporter_jsonl_open_turns:
      enabled: true
      description: Number of turns whose record is not on disk yet.
      stability: alpha
      unit: "{turn}"
      gauge:
        value_type: int
        async: true
    exporter_jsonl_spans:
      enabled: true
      description: Number of spans received, by outcome.
      stability: alpha
      unit: "{span}"
      attributes: [outcome]
      sum:
        value_type: int
        monotonic: true
