display_name: Request Limiter Extension
type: request_limiter
github_project: otelcolgenai/otelcol-genai

status:
  disable_codecov_badge: true
  class: extension
  stability:
    beta: [extension]

tests:
  config:

attributes:
  reason:
    description: Why the request was refused. Only a sender that was told `busy` should retry.
    type: string
    enum: [busy, too_large, too_deep, several_values, wrong_signal]

telemetry:
  metrics:
    extension_request_limiter_refused:
      enabled: true
      description: Number of requests refused.
      stability: alpha
      unit: "{request}"
      attributes: [reason]
      sum:
        value_type: int
        monotonic: true
