display_name: GenAI Metrics Receiver
type: genai_metrics
github_project: otelcolgenai/otelcol-genai

status:
  disable_codecov_badge: true
  class: receiver
  stability:
    beta: [metrics]

tests:
  config:

telemetry:
  metrics:
    receiver_genai_metrics_overflows:
      enabled: true
      description: Number of times that something was counted under fewer labels because of max_series.
      stability: alpha
      unit: "{overflow}"
      sum:
        value_type: int
        monotonic: true
