# For the Datadog Agent's conf.d/openmetrics.d/. A counter such as genai_calls_total arrives as genai.calls.count.
init_config:

instances:
  # The agents' metrics: OBS_METRICS.
  - openmetrics_endpoint: http://localhost:8889/metrics
    namespace: genai
    raw_metric_prefix: genai_
    metrics: [".+"]
    histogram_buckets_as_distributions: true
    # The Agent's default of 2,000 would cut a busy collector's series off.
    max_returned_metrics: 50000

  # The collector's own: OBS_TELEMETRY.
  - openmetrics_endpoint: http://localhost:8888/metrics
    namespace: otelcol
    raw_metric_prefix: otelcol_
    metrics: ["^(receiver|exporter|processor|process|extension)_.+"]
