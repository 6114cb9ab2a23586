# Takes OTLP only with a sending token. It comes after password.yaml. See docs/access.md.

receivers:
  otlp:
    protocols:
      grpc:
        auth: {authenticator: genai_tokens}
      http:
        auth: {authenticator: genai_tokens}

processors:
  genai_tenant:

extensions:
  genai_tokens:
    directory: ${env:OBS_DATA_DIR:-./data}

service:
  # Leave basicauth out if nobody signs in by password.
  extensions: [request_limiter, basicauth, genai_tokens, dashboard]
  pipelines:
    traces/in:
      processors: [genai_tenant]
    logs/events:
      processors: [genai_tenant]
    logs:
      processors: [genai_tenant, masking]
    metrics:
      processors: [genai_tenant, masking]
