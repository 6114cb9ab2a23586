# For `promtool test rules`. Each alert is quiet on a near miss, then fires, then clears.
rule_files: [alerts.yaml]
evaluation_interval: 1m

tests:
  - name: GenAIHighErrorRate
    interval: 1m
    input_series:
      - series: 'genai_calls_total{service="s"}'
        values: 0+100x120
      - series: 'genai_call_errors_total{service="s"}'
        values: 0+4x30 130+10x29 420+4x60
    alert_rule_test:
      - {alertname: GenAIHighErrorRate, eval_time: 29m}
      - alertname: GenAIHighErrorRate
        eval_time: 55m
        exp_alerts:
          - exp_labels: {service: s, severity: critical}
            exp_annotations: {summary: "Over 5% of the model calls of s fail."}
      - {alertname: GenAIHighErrorRate, eval_time: 90m}

  - name: GenAIHighLatency
    interval: 1m
    input_series:
      - series: 'genai_call_duration_seconds_bucket{provider="p",model="m",le="20.48"}'
        values: 0+96x30 2930+50x29 4476+96x60
      - series: 'genai_call_duration_seconds_bucket{provider="p",model="m",le="40.96"}'
        values: 0+100x120
      - series: 'genai_call_duration_seconds_bucket{provider="p",model="m",le="+Inf"}'
        values: 0+100x120
    alert_rule_test:
      - {alertname: GenAIHighLatency, eval_time: 29m}
      - alertname: GenAIHighLatency
        eval_time: 55m
        exp_alerts:
          - exp_labels: {provider: p, model: m, severity: warning}
            exp_annotations: {summary: "The p95 of m is over 30 s."}
      - {alertname: GenAIHighLatency, eval_time: 90m}

  - name: GenAIProviderDown
    interval: 1m
    input_series:
      - series: 'genai_calls_total{provider="p"}'
        values: 0+10x120
      - series: 'genai_call_errors_total{provider="p"}'
        values: 0+9x30 280+10x29 570+0x60
    alert_rule_test:
      - {alertname: GenAIProviderDown, eval_time: 29m}
      - alertname: GenAIProviderDown
        eval_time: 55m
        exp_alerts:
          - exp_labels: {provider: p, severity: critical}
            exp_annotations: {summary: "Every call to p fails."}
      - {alertname: GenAIProviderDown, eval_time: 90m}

  - name: GenAIBudgetSoftLimit
    interval: 1m
    input_series:
      - series: 'genai_budget_spent_usd{per="tenant",id="t",period="day"}'
        values: 10x30 11x29 0x60
      - series: 'genai_budget_limit_usd{per="tenant",id="t",period="day",level="soft"}'
        values: 10x120
      - series: 'genai_budget_limit_usd{per="tenant",id="t",period="day",level="hard"}'
        values: 20x120
    alert_rule_test:
      - {alertname: GenAIBudgetSoftLimit, eval_time: 29m}
      - alertname: GenAIBudgetSoftLimit
        eval_time: 55m
        exp_alerts:
          - exp_labels: {per: tenant, id: t, period: day, severity: warning}
            exp_annotations: {summary: "Spending is over the soft budget for the day: tenant t"}
      - {alertname: GenAIBudgetSoftLimit, eval_time: 90m}

  - name: GenAIBudgetHardLimit
    interval: 1m
    input_series:
      - series: 'genai_budget_spent_usd{per="tenant",id="t",period="day"}'
        values: 20x30 21x29 0x60
      - series: 'genai_budget_limit_usd{per="tenant",id="t",period="day",level="soft"}'
        values: 10x120
      - series: 'genai_budget_limit_usd{per="tenant",id="t",period="day",level="hard"}'
        values: 20x120
    alert_rule_test:
      - {alertname: GenAIBudgetHardLimit, eval_time: 29m}
      - alertname: GenAIBudgetHardLimit
        eval_time: 55m
        exp_alerts:
          - exp_labels: {per: tenant, id: t, period: day, severity: critical}
            exp_annotations: {summary: "Spending is over the hard budget for the day: tenant t"}
      - {alertname: GenAIBudgetHardLimit, eval_time: 90m}

  - name: GenAICostAnomaly
    interval: 1m
    input_series:
      - series: 'genai_cost_usd_total{service="s"}'
        values: 0+1x1500 1502+2x59 1630+10x59 2221+1x200
    alert_rule_test:
      - {alertname: GenAICostAnomaly, eval_time: 1560m}
      - alertname: GenAICostAnomaly
        eval_time: 1620m
        exp_alerts:
          - exp_labels: {service: s, severity: warning}
            exp_annotations: {summary: "s spends over three times its usual rate."}
      - {alertname: GenAICostAnomaly, eval_time: 1750m}

  - name: GenAIUnpricedModel
    interval: 1m
    input_series:
      - series: 'genai_unpriced_calls_total{provider="p",model="m"}'
        values: 0x30 3x120
    alert_rule_test:
      - {alertname: GenAIUnpricedModel, eval_time: 29m}
      - alertname: GenAIUnpricedModel
        eval_time: 55m
        exp_alerts:
          - exp_labels: {provider: p, model: m, severity: info}
            exp_annotations: {summary: "Calls to m have no price or no usage, so costs and budgets leave them out."}
      - {alertname: GenAIUnpricedModel, eval_time: 100m}

  - name: GenAIGuardrailBlocks
    interval: 1m
    input_series:
      - series: 'genai_guardrail_checks_total{service="s",guardrail="g",outcome="blocked"}'
        values: 0+5x30 160+10x29 450+0x60
      - series: 'genai_guardrail_checks_total{service="s",guardrail="g",outcome="allowed"}'
        values: 0+100x120
    alert_rule_test:
      - {alertname: GenAIGuardrailBlocks, eval_time: 29m}
      - alertname: GenAIGuardrailBlocks
        eval_time: 55m
        exp_alerts:
          - exp_labels: {service: s, guardrail: g, severity: warning}
            exp_annotations: {summary: "g blocks many requests of s."}
      - {alertname: GenAIGuardrailBlocks, eval_time: 90m}

  - name: GenAIPromptInjection
    interval: 1m
    input_series:
      - series: 'genai_guardrail_checks_total{service="s",outcome="injection"}'
        values: _x50 1x70
      - series: 'genai_guardrail_checks_total{service="s",outcome="blocked"}'
        values: 0+1x120
    alert_rule_test:
      - {alertname: GenAIPromptInjection, eval_time: 29m}
      - alertname: GenAIPromptInjection
        eval_time: 55m
        exp_alerts:
          - exp_labels: {service: s, severity: critical}
            exp_annotations: {summary: "A prompt injection was detected in s."}
      - {alertname: GenAIPromptInjection, eval_time: 90m}

  - name: GenAIApprovalTimeouts
    interval: 1m
    input_series:
      - series: 'genai_guardrail_checks_total{service="s",guardrail="g",check="approval",outcome="timeout"}'
        values: 1x50 2x70
      - series: 'genai_guardrail_checks_total{service="s",guardrail="g",check="approval",outcome="denied"}'
        values: 0+1x120
    alert_rule_test:
      - {alertname: GenAIApprovalTimeouts, eval_time: 29m}
      - alertname: GenAIApprovalTimeouts
        eval_time: 55m
        exp_alerts:
          - exp_labels: {service: s, guardrail: g, severity: warning}
            exp_annotations: {summary: "An approval of g timed out in s."}
      - {alertname: GenAIApprovalTimeouts, eval_time: 90m}

  - name: GenAIAgentLoop
    interval: 1m
    input_series:
      - series: 'genai_findings_total{kind="tool_loop"}'
        values: 0x50 1x70
      - series: 'genai_findings_total{kind="rule"}'
        values: 0+1x120
    alert_rule_test:
      - {alertname: GenAIAgentLoop, eval_time: 29m}
      - alertname: GenAIAgentLoop
        eval_time: 55m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "An agent repeats a tool call. The Findings page has the turns."}
      - {alertname: GenAIAgentLoop, eval_time: 90m}

  - name: GenAIMCPErrors
    interval: 1m
    input_series:
      - series: 'genai_tool_calls_total{tool_kind="mcp",mcp_server="m"}'
        values: 0+100x120
      - series: 'genai_tool_errors_total{tool_kind="mcp",mcp_server="m"}'
        values: 0+9x30 290+20x29 870+0x60
    alert_rule_test:
      - {alertname: GenAIMCPErrors, eval_time: 29m}
      - alertname: GenAIMCPErrors
        eval_time: 55m
        exp_alerts:
          - exp_labels: {mcp_server: m, severity: warning}
            exp_annotations: {summary: "Over 10% of the tool calls to m fail."}
      - {alertname: GenAIMCPErrors, eval_time: 90m}

  - name: GenAISecretInTelemetry
    interval: 1m
    input_series:
      - series: 'genai_masked_total{service="s",kind="jwt",class="secret"}'
        values: _x50 1x70
      - series: 'genai_masked_total{service="s",kind="email",class="personal"}'
        values: 0+1x120
    alert_rule_test:
      - {alertname: GenAISecretInTelemetry, eval_time: 29m}
      - alertname: GenAISecretInTelemetry
        eval_time: 55m
        exp_alerts:
          - exp_labels: {service: s, kind: jwt, severity: warning}
            exp_annotations: {summary: "A secret (jwt) passed through s."}
      - {alertname: GenAISecretInTelemetry, eval_time: 90m}

  - name: GenAISecretSentToMCP
    interval: 1m
    input_series:
      - series: 'genai_findings_total{kind="secret_to_mcp"}'
        values: 0x50 1x70
      - series: 'genai_findings_total{kind="rule"}'
        values: 0+1x120
    alert_rule_test:
      - {alertname: GenAISecretSentToMCP, eval_time: 29m}
      - alertname: GenAISecretSentToMCP
        eval_time: 55m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "An agent passed a secret to an MCP tool. The Findings page has the turns."}
      - {alertname: GenAISecretSentToMCP, eval_time: 90m}

  - name: GenAICollectorDown
    interval: 1m
    input_series:
      - series: 'up{job="genai",instance="i"}'
        values: 1x27 0 1 1 0x29 1x60
    alert_rule_test:
      - {alertname: GenAICollectorDown, eval_time: 29m}
      - alertname: GenAICollectorDown
        eval_time: 55m
        exp_alerts:
          - exp_labels: {job: genai, instance: i, severity: critical}
            exp_annotations: {summary: "i cannot be scraped."}
      - {alertname: GenAICollectorDown, eval_time: 90m}

  - name: GenAIDataRefused
    interval: 1m
    input_series:
      - series: 'otelcol_receiver_refused_spans{instance="i"}'
        values: 0x120
      - series: 'otelcol_receiver_refused_log_records{instance="i"}'
        values: 0x30 1+1x29 30x60
      - series: 'otelcol_extension_request_limiter_refused{instance="i"}'
        values: 0x120
    alert_rule_test:
      - {alertname: GenAIDataRefused, eval_time: 29m}
      - alertname: GenAIDataRefused
        eval_time: 55m
        exp_alerts:
          - exp_labels: {instance: i, severity: warning}
            exp_annotations: {summary: "i refuses telemetry. Senders that do not retry lose it."}
      - {alertname: GenAIDataRefused, eval_time: 90m}

  - name: GenAIStoreFailing
    interval: 1m
    input_series:
      - series: 'otelcol_exporter_jsonl_failing{instance="i"}'
        values: 0x30 1x29 0x60
    alert_rule_test:
      - {alertname: GenAIStoreFailing, eval_time: 29m}
      - alertname: GenAIStoreFailing
        eval_time: 55m
        exp_alerts:
          - exp_labels: {instance: i, severity: critical}
            exp_annotations: {summary: "i cannot write its data folder. Is the disk full?"}
      - {alertname: GenAIStoreFailing, eval_time: 90m}

  - name: GenAIDiskUsage
    interval: 1m
    input_series:
      - series: 'otelcol_exporter_jsonl_disk_usage{instance="i"}'
        values: 21000000000x30 22000000000x29 1000000000x60
    alert_rule_test:
      - {alertname: GenAIDiskUsage, eval_time: 29m}
      - alertname: GenAIDiskUsage
        eval_time: 55m
        exp_alerts:
          - exp_labels: {instance: i, severity: warning}
            exp_annotations: {summary: "The data folder of i is over 20 GiB. Lower retain_days or set max_size_mib."}
      - {alertname: GenAIDiskUsage, eval_time: 90m}
