display_name: GenAI Trace Processor
type: genai_trace
github_project: otelcolgenai/otelcol-genai

status:
  disable_codecov_badge: true
  class: processor
  stability:
    beta: [traces]

tests:
  config:

attributes:
  problem:
    description: What was wrong with the span. A cycle of parents counts once for each record of its turn.
    type: string
    enum: [empty_id, bad_times, bad_count, invalid_utf8, bad_json, parent_cycle]
  via:
    description: The span that carried the record.
    type: string
    enum: [root, summary]

telemetry:
  metrics:
    processor_genai_trace_bad_spans:
      enabled: true
      description: Number of spans with bad input. They are passed on, and what is sound in them is counted.
      stability: alpha
      unit: "{span}"
      attributes: [problem]
      sum:
        value_type: int
        monotonic: true
    processor_genai_trace_dropped_spans:
      enabled: true
      description: Number of spans that the `keep` option dropped, or that were held or made here and could not be passed on.
      stability: alpha
      unit: "{span}"
      sum:
        value_type: int
        monotonic: true
    processor_genai_trace_evicted_turns:
      enabled: true
      description: Number of running turns that were forgotten early to stay within `max_spans`.
      stability: alpha
      unit: "{turn}"
      sum:
        value_type: int
        monotonic: true
    processor_genai_trace_records:
      enabled: true
      description: Number of turn records emitted.
      stability: alpha
      unit: "{record}"
      attributes: [via]
      sum:
        value_type: int
        monotonic: true
    processor_genai_trace_remembered_spans:
      enabled: true
      description: Number of spans whose facts are in memory.
      stability: alpha
      unit: "{span}"
      gauge:
        value_type: int
        async: true
    processor_genai_trace_rule_errors:
      enabled: true
      description: Number of times that an OTTL rule, mapping or label could not be evaluated.
      stability: alpha
      unit: "{error}"
      sum:
        value_type: int
        monotonic: true
