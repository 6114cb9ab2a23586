# Makes an edge take OTLP only with a sending token: --config edge.yaml --config tokens.yaml
# The edge reads the tokens from ClickHouse, where the dashboards keep them.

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
  genai_clickhouse:
    endpoints: ["${env:OBS_CLICKHOUSE:-localhost:9000}"]
    database: ${env:OBS_CLICKHOUSE_DATABASE:-genai}
    username: ${env:OBS_CLICKHOUSE_USER:-default}
    password: "${env:OBS_CLICKHOUSE_PASSWORD:-}"
  genai_tokens:
    store: genai_clickhouse

service:
  extensions: [request_limiter, genai_clickhouse, genai_tokens]
  pipelines:
    traces/in:
      processors: [genai_tenant]
    logs/events:
      processors: [genai_tenant]
    logs:
      processors: [genai_tenant, masking]
    metrics:
      processors: [genai_tenant, masking]
