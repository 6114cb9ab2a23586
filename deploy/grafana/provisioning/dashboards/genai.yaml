apiVersion: 1
providers:
  - name: otelcol-genai
    folder: GenAI
    type: file
    options:
      path: /etc/grafana/dashboards
