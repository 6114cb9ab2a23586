display_name: Masking Processor
type: masking
github_project: otelcolgenai/otelcol-genai

status:
  disable_codecov_badge: true
  class: processor
  stability:
    beta: [traces, metrics, logs]

tests:
  config:

attributes:
  kind:
    description: The kind of value, as named in its marker.
    type: string

telemetry:
  metrics:
    processor_masking_found:
      enabled: true
      description: Number of strings in which a kind of value was masked. The kind `unmaskable` counts values that were dropped whole.
      stability: alpha
      unit: "{value}"
      attributes: [kind]
      sum:
        value_type: int
        monotonic: true
    processor_masking_rule_errors:
      enabled: true
      description: Number of spans and log records whose content was dropped because a rule's condition could not be evaluated.
      stability: alpha
      unit: "{item}"
      sum:
        value_type: int
        monotonic: true
    processor_masking_truncated:
      enabled: true
      description: Number of content values that were cut to a size limit.
      stability: alpha
      unit: "{value}"
      sum:
        value_type: int
        monotonic: true
