type: genai_events
github_project: otelcolgenai/otelcol-genai
display_name: GenAI Events Connector
description: Turns the log events of coding agents, gateways and GenAI SDKs into spans.

status:
  disable_codecov_badge: true
  class: connector
  stability:
    alpha: [logs_to_traces, traces_to_traces]
  distributions: []

tests:
  config:

telemetry:
  metrics:
    genai_events_derived_spans:
      enabled: true
      stability: alpha
      description: Spans made from log events and accepted by the next pipeline.
      unit: "{span}"
      sum:
        value_type: int
        monotonic: true
    genai_events_evicted_turns:
      enabled: true
      stability: alpha
      description: Turns that were ended early because max_turns was reached.
      unit: "{turn}"
      sum:
        value_type: int
        monotonic: true
    genai_events_repeated_spans:
      enabled: true
      stability: alpha
      description: Spans marked as repeats of calls that are counted from log events.
      unit: "{span}"
      sum:
        value_type: int
        monotonic: true
