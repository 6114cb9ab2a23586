"""A shop's assistant in three versions, and its experiment. It needs no model, so that anybody can run it."""

import argparse
import json

import logfire
from opentelemetry import trace
from pydantic_evals import Dataset
from pydantic_evals.evaluators import Evaluator, EvaluatorContext

RETURN_DAYS = {"1.0": 30, "1.1": 14, "1.2": 30}  # 1.1 has the fault


def messages(role: str, text: str) -> str:
    return json.dumps([{"role": role, "parts": [{"type": "text", "content": text}]}])


def answer(question: str, version: str) -> str:
    with trace.get_tracer("shop").start_as_current_span("invoke_agent shop") as span:
        about_returns = "return" in question.lower() or "back" in question.lower()
        reply = f"You have {RETURN_DAYS[version]} days." if about_returns else "Delivery takes 2 days."
        span.set_attribute("gen_ai.operation.name", "invoke_agent")
        span.set_attribute("gen_ai.input.messages", messages("user", question))
        span.set_attribute("gen_ai.output.messages", messages("assistant", reply))
        return reply


class Right(Evaluator[str, str]):
    def evaluate(self, ctx: EvaluatorContext[str, str]) -> dict[str, bool]:
        return {"right": str(ctx.expected_output) in ctx.output}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("version", choices=RETURN_DAYS)
    what = parser.add_mutually_exclusive_group(required=True)
    what.add_argument("--ask", metavar="QUESTION", help="answer a customer, and print the turn's trace id")
    what.add_argument("--evaluate", metavar="FILE", help="run a dataset, as an experiment named after the version")
    arguments = parser.parse_args()
    logfire.configure(send_to_logfire=False, console=False, service_name="shop", service_version=arguments.version)

    def task(question: str) -> str:
        return answer(question, arguments.version)

    if arguments.ask:
        with trace.get_tracer("shop").start_as_current_span("POST /chat") as request:
            task(arguments.ask)
        print(trace.format_trace_id(request.get_span_context().trace_id))
    else:
        dataset = Dataset[str, str].from_file(arguments.evaluate)
        dataset.add_evaluator(Right())
        dataset.evaluate_sync(task, name=arguments.version, progress=False)
    logfire.shutdown()


if __name__ == "__main__":
    main()
