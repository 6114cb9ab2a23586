display_name: MCP Attributes Processor
type: mcp_attributes
github_project: otelcolgenai/otelcol-genai

status:
  disable_codecov_badge: true
  class: processor
  stability:
    beta: [traces]

tests:
  config:

attributes:
  transport:
    description: The transport that the span was tagged with.
    type: string

telemetry:
  metrics:
    processor_mcp_attributes_condition_errors:
      enabled: true
      description: Number of times that a server's condition could not be evaluated.
      stability: alpha
      unit: "{error}"
      sum:
        value_type: int
        monotonic: true
    processor_mcp_attributes_tagged_spans:
      enabled: true
      description: Number of tool calls and protocol operations that were tagged.
      stability: alpha
      unit: "{span}"
      attributes: [transport]
      sum:
        value_type: int
        monotonic: true
