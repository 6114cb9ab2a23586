# Takes the session and the tenant from the OTLP request's headers, for GenAI spans that name none.
#
#   otelcol-genai --config builtin:config --config deploy/vendors/headers.yaml

receivers:
  otlp:
    protocols:
      grpc:
        include_metadata: true
      http:
        include_metadata: true

processors:
  genai_trace:
    headers:
      session_id: X-Session-Id
      tenant_id: X-Tenant-Id
