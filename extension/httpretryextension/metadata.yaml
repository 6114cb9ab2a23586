display_name: HTTP Retry Extension
type: http_retry
github_project: otelcolgenai/otelcol-genai

status:
  disable_codecov_badge: true
  class: extension
  stability:
    alpha: [extension]

tests:
  config:
