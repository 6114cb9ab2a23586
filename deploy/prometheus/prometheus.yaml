global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yaml

scrape_configs:
  # The agents' metrics: OBS_METRICS.
  - job_name: genai
    static_configs:
      - targets: ["localhost:8889"]
  # The collector's own: OBS_TELEMETRY.
  - job_name: genai-collector
    static_configs:
      - targets: ["localhost:8888"]
