display_name: Dashboard Extension
type: dashboard
github_project: otelcolgenai/otelcol-genai

status:
  disable_codecov_badge: true
  class: extension
  stability:
    beta: [extension]

tests:
  config:
    endpoint: localhost:0
    directory: testdata/empty

telemetry:
  metrics:
    extension_dashboard_audit_failures:
      enabled: true
      description: Price changes and exports that could not be written to the audit trail.
      stability: alpha
      unit: "{event}"
      sum:
        value_type: int
        monotonic: true
    extension_dashboard_stream_dropped:
      enabled: true
      description: Changes of turns that a stream's client was too slow to take.
      stability: alpha
      unit: "{change}"
      sum:
        value_type: int
        monotonic: true
