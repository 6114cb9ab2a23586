"""Scores through Langfuse's SDK, of which only the base URL is set. It reports what it asked the SDK to send."""

import json
import os
from pathlib import Path
from typing import Any

from langfuse import Evaluation, get_client, propagate_attributes
from langfuse.openai import OpenAI

langfuse, model = get_client(), OpenAI()
assert langfuse.auth_check()
report: list[dict[str, object]] = []


def ask(question: str, model_name: str = "gpt-5-mini") -> str:
    reply = model.chat.completions.create(model=model_name, messages=[{"role": "user", "content": question}])
    return reply.choices[0].message.content


with langfuse.start_as_current_observation(name="support") as turn, propagate_attributes(session_id="talk-1"):
    answer = ask("Where is order 1?")
    turn.score_trace(name="helpful", value=1, data_type="BOOLEAN", comment=f"says {os.environ['PLANTED']}")
    turn.score(name="tone", value="polite", data_type="CATEGORICAL")
    with langfuse.start_as_current_observation(name="judge", as_type="evaluator"):
        ask(answer, "gpt-4o-mini")
for value in (0.2, 0.9):
    langfuse.create_score(score_id="accuracy-1", trace_id=turn.trace_id, name="accuracy", value=value)
langfuse.create_score(session_id="talk-1", name="csat", value=4)
report.append(
    {
        "filter": f"trace_id:{turn.trace_id}",
        "scores": [
            {"name": "helpful", "value": 1},
            {"name": "tone", "label": "polite"},
            {"name": "accuracy", "value": 0.9},
        ],
        "conversation_scores": [{"name": "csat", "value": 4}],
    }
)


def names_a_day(*, output: str, **_: Any) -> Evaluation:
    return Evaluation(name="names_a_day", value=float("Monday" in output))


result = langfuse.run_experiment(
    name="orders",
    data=[{"input": f"Where is order {n}?"} for n in (1, 2)],
    task=lambda *, item, **_: ask(item["input"]),
    evaluators=[names_a_day],
)
for item in result.item_results:
    scores = [{"name": evaluation.name, "value": evaluation.value} for evaluation in item.evaluations]
    report.append({"filter": f"trace_id:{item.trace_id} experiment:* case:*", "scores": scores})
langfuse.shutdown()
Path(os.environ["REPORT"]).write_text(json.dumps(report))
