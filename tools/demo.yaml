# Laid over config.yaml by `make demo`: budgets that the made-up tenants pass, and a rule.
extensions:
  dashboard:
    findings:
      budgets:
        - {per: tenant, period: day, soft_usd: 1, hard_usd: 3}
        - {per: service, period: month, soft_usd: 100, hard_usd: 150}
      rules:
        - name: approval_timed_out
          description: An agent asked for approval, and nobody answered.
          condition: step.operation == "approval" and step.outcome == "timeout"
