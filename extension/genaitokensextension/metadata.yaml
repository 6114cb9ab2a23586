display_name: GenAI Tokens Extension
type: genai_tokens
github_project: otelcolgenai/otelcol-genai

status:
  disable_codecov_badge: true
  class: extension
  stability:
    alpha: [extension]

tests:
  config:
    directory: ./testdata/none
