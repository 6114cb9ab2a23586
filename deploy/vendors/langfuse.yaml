# Sends the AI spans of each turn to Langfuse, masked, with the agent's span as the root.
#
#   export LANGFUSE_PUBLIC_KEY=... LANGFUSE_SECRET_KEY=...
#   otelcol-genai --config builtin:config --config deploy/vendors/langfuse.yaml

connectors:
  forward/vendor:
  forward/batched:

processors:
  # Answers at once, so that a full queue never fails a sender.
  batch/vendor:
  # A second instance, so that the ledger never waits for a span that `keep` holds back.
  genai_trace/langfuse:
    keep: ai_spans
    emit: [semconv, langfuse]

exporters:
  otlp_http/langfuse:
    endpoint: ${env:LANGFUSE_BASE_URL:-https://cloud.langfuse.com}/api/public/otel
    auth:
      authenticator: basicauth/langfuse
    headers:
      x-langfuse-ingestion-version: "4"
    middlewares:
      - id: http_retry
    retry_on_failure:
      max_elapsed_time: 0
    sending_queue:
      storage: file_storage
      sizer: bytes
      queue_size: 1073741824
      # Keeps each request under 4 MB before compression.
      batch:
        min_size: 1000000
        max_size: 3500000

extensions:
  basicauth/langfuse:
    client_auth:
      username: ${env:LANGFUSE_PUBLIC_KEY:?copy it from the API keys of your Langfuse project}
      password: ${env:LANGFUSE_SECRET_KEY:?copy it from the API keys of your Langfuse project}
  # Langfuse answers 500 while its own queue is down, which OTLP would take as final.
  http_retry:
  file_storage:
    directory: ${env:OBS_DATA_DIR:-./data}/file_storage
    create_directory: true
    directory_permissions: "0700"

# A list here replaces the one in config.yaml, so it repeats that one's members.
service:
  extensions: [request_limiter, dashboard, file_storage, basicauth/langfuse, http_retry]
  pipelines:
    traces:
      exporters: [jsonl, forward/vendor]
    traces/vendor:
      receivers: [forward/vendor]
      processors: [batch/vendor]
      exporters: [forward/batched]
    traces/langfuse:
      receivers: [forward/batched]
      processors: [genai_trace/langfuse]
      exporters: [otlp_http/langfuse]
