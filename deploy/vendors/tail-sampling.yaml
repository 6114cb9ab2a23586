# Sends a vendor only the turns worth a look, and a share of the rest. The ledger still gets everything.
# Name this file after the vendor's:
#
#   otelcol-genai --config builtin:config --config deploy/vendors/jaeger.yaml --config deploy/vendors/tail-sampling.yaml

processors:
  tail_sampling:
    # A trace goes on as soon as the span with its record matches. Until then it waits, at most this long.
    sampling_strategy: span-ingest
    decision_wait: 10m
    # Long enough for the summary span of a turn that changed after its root.
    decision_wait_after_root_received: 30s
    # Beyond this many, the oldest waiting trace is dropped.
    num_traces: 20000
    decision_cache:
      sampled_cache_size: 100000
    policies:
      - name: failed-or-unfinished
        type: string_attribute
        string_attribute: {key: genai_trace.status, values: [error, incomplete]}
      - name: many-tokens
        type: numeric_attribute
        numeric_attribute: {key: genai_trace.total_tokens, min_value: 50000}
      - name: many-tool-calls
        type: numeric_attribute
        numeric_attribute: {key: genai_trace.tool_calls, min_value: 20}
      - name: slow
        type: ottl_condition
        ottl_condition:
          error_mode: ignore
          span: ['span.attributes["genai_trace.duration_ms"] >= 60000']
      - name: share-of-the-rest
        type: probabilistic
        probabilistic:
          sampling_percentage: ${env:OBS_SAMPLE_PERCENT:-10}

service:
  pipelines:
    traces/vendor:
      processors: [batch/vendor, tail_sampling]
