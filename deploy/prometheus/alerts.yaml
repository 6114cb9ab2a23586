# docs/metrics.md describes these rules, and alerts_test.yaml fires and clears each.
#
# increase() cannot see a series' first value, which for a rare event is the one that matters.
# So those rules also fire on a series that was not there before.
groups:
  - name: genai-models
    rules:
      - alert: GenAIHighErrorRate
        expr: sum by (service) (rate(genai_call_errors_total[5m])) / sum by (service) (rate(genai_calls_total[5m])) > 0.05
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "Over 5% of the model calls of {{ $labels.service }} fail."

      - alert: GenAIHighLatency
        expr: histogram_quantile(0.95, sum by (provider, model, le) (rate(genai_call_duration_seconds_bucket[5m]))) > 30
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "The p95 of {{ $labels.model }} is over 30 s."

      - alert: GenAIProviderDown
        expr: |
          sum by (provider) (increase(genai_call_errors_total[5m])) >= 5
          and
          sum by (provider) (increase(genai_call_errors_total[5m])) >= 0.99 * sum by (provider) (increase(genai_calls_total[5m]))
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "Every call to {{ $labels.provider }} fails."

  - name: genai-cost
    rules:
      - alert: GenAIBudgetSoftLimit
        expr: |
          max by (per, id, period) (genai_budget_spent_usd)
          > max by (per, id, period) (genai_budget_limit_usd{level="soft"})
        labels: {severity: warning}
        annotations:
          summary: "Spending is over the soft budget for the {{ $labels.period }}: {{ $labels.per }} {{ $labels.id }}"

      - alert: GenAIBudgetHardLimit
        expr: |
          max by (per, id, period) (genai_budget_spent_usd)
          > max by (per, id, period) (genai_budget_limit_usd{level="hard"})
        labels: {severity: critical}
        annotations:
          summary: "Spending is over the hard budget for the {{ $labels.period }}: {{ $labels.per }} {{ $labels.id }}"

      - alert: GenAICostAnomaly
        expr: |
          sum by (service) (increase(genai_cost_usd_total[1h])) > 1
          and
          sum by (service) (increase(genai_cost_usd_total[1h]))
            > 3 * sum by (service) (increase(genai_cost_usd_total[1d] offset 1h)) / 24
          and on (service)
          genai_cost_usd_total offset 1d
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.service }} spends over three times its usual rate."

      - alert: GenAIUnpricedModel
        expr: |
          count by (provider, model) (
            increase(genai_unpriced_calls_total[1h]) > 0
            or (genai_unpriced_calls_total > 0 unless last_over_time(genai_unpriced_calls_total[1h] offset 1h))
          )
        labels: {severity: info}
        annotations:
          summary: "Calls to {{ $labels.model }} have no price or no usage, so costs and budgets leave them out."

  - name: genai-agents
    rules:
      - alert: GenAIGuardrailBlocks
        expr: sum by (service, guardrail) (rate(genai_guardrail_checks_total{outcome="blocked"}[5m])) > 0.1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.guardrail }} blocks many requests of {{ $labels.service }}."

      - alert: GenAIPromptInjection
        expr: |
          count by (service) (
            increase(genai_guardrail_checks_total{outcome="injection"}[10m]) > 0
            or (genai_guardrail_checks_total{outcome="injection"} > 0 unless last_over_time(genai_guardrail_checks_total{outcome="injection"}[1h] offset 10m))
          )
        labels: {severity: critical}
        annotations:
          summary: "A prompt injection was detected in {{ $labels.service }}."

      - alert: GenAIApprovalTimeouts
        expr: |
          count by (service, guardrail) (
            increase(genai_guardrail_checks_total{check="approval", outcome="timeout"}[10m]) > 0
            or (genai_guardrail_checks_total{check="approval", outcome="timeout"} > 0 unless last_over_time(genai_guardrail_checks_total{check="approval", outcome="timeout"}[1h] offset 10m))
          )
        labels: {severity: warning}
        annotations:
          summary: "An approval of {{ $labels.guardrail }} timed out in {{ $labels.service }}."

      - alert: GenAIAgentLoop
        expr: sum(increase(genai_findings_total{kind="tool_loop"}[10m])) > 0
        labels: {severity: warning}
        annotations:
          summary: "An agent repeats a tool call. The Findings page has the turns."

      - alert: GenAIMCPErrors
        expr: |
          sum by (mcp_server) (rate(genai_tool_errors_total{tool_kind="mcp"}[5m]))
          / sum by (mcp_server) (rate(genai_tool_calls_total{tool_kind="mcp"}[5m])) > 0.1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Over 10% of the tool calls to {{ $labels.mcp_server }} fail."

      - alert: GenAISecretInTelemetry
        expr: |
          count by (service, kind) (
            increase(genai_masked_total{class="secret"}[10m]) > 0
            or (genai_masked_total{class="secret"} > 0 unless last_over_time(genai_masked_total{class="secret"}[1h] offset 10m))
          )
        labels: {severity: warning}
        annotations:
          summary: "A secret ({{ $labels.kind }}) passed through {{ $labels.service }}."

      - alert: GenAISecretSentToMCP
        expr: sum(increase(genai_findings_total{kind="secret_to_mcp"}[10m])) > 0
        labels: {severity: critical}
        annotations:
          summary: "An agent passed a secret to an MCP tool. The Findings page has the turns."

  - name: genai-collector
    rules:
      - alert: GenAICollectorDown
        expr: up{job=~"genai|genai-collector"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot be scraped."

      - alert: GenAIDataRefused
        expr: |
          sum by (instance) (
            label_replace(rate(otelcol_receiver_refused_spans[5m]), "what", "spans", "", "")
            or label_replace(rate(otelcol_receiver_refused_log_records[5m]), "what", "logs", "", "")
            or label_replace(rate(otelcol_receiver_refused_metric_points[5m]), "what", "metrics", "", "")
            or label_replace(rate(otelcol_extension_request_limiter_refused[5m]), "what", "requests", "", "")
          ) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} refuses telemetry. Senders that do not retry lose it."

      - alert: GenAIStoreFailing
        expr: max by (instance) (otelcol_exporter_jsonl_failing) == 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot write its data folder. Is the disk full?"

      - alert: GenAIDiskUsage
        expr: max by (instance) (otelcol_exporter_jsonl_disk_usage) > 20 * 1024 ^ 3
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "The data folder of {{ $labels.instance }} is over 20 GiB. Lower retain_days or set max_size_mib."
