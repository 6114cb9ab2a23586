display_name: GenAI Tenant Processor
type: genai_tenant
github_project: otelcolgenai/otelcol-genai

status:
  disable_codecov_badge: true
  class: processor
  stability:
    alpha: [traces, logs, metrics]

tests:
  config:
