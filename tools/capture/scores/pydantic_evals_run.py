"""Runs an experiment of Pydantic Evals, and reports the results that the tool itself gives."""

import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import logfire
from pydantic_ai import Agent
from pydantic_evals import Dataset
from pydantic_evals.evaluators import Contains, EvaluationReason, Evaluator

logfire.configure(send_to_logfire=False, console=False)
logfire.instrument_pydantic_ai()
shop = Agent("openai-chat:gpt-5-mini", name="shop")
judge = Agent("openai-chat:gpt-4o-mini", name="judge")


async def answer(question: str) -> str:
    return (await shop.run(question)).output


@dataclass
class Judged(Evaluator):
    async def evaluate(self, ctx: Any) -> dict[str, object]:
        verdict = json.loads((await judge.run(ctx.output)).output)
        return {"right": EvaluationReason(verdict["score"], verdict["reason"]), "tone": "polite"}


def score(result: Any) -> dict[str, object]:
    if isinstance(result.value, bool):
        return {"name": result.name, "value": int(result.value), "label": "pass" if result.value else "fail"}
    return {"name": result.name, "label" if isinstance(result.value, str) else "value": result.value}


dataset = Dataset[str, str].from_file("pydantic.json")
dataset.evaluators = [Contains("Monday"), Judged()]
run = dataset.evaluate_sync(answer, name="first-try", progress=False)
assert not run.failures and not any(case.evaluator_failures for case in run.cases)
report = [
    {
        "filter": f"trace_id:{run.trace_id} experiment:first-try case:{case.name}",
        "case": case.name,
        "scores": [score(result) for result in (case.assertions | case.scores | case.labels).values()],
    }
    for case in run.cases
]
logfire.shutdown()
Path(os.environ["REPORT"]).write_text(json.dumps(report))
