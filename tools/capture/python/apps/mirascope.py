import os

from mirascope import llm, ops
from opentelemetry import trace

from scenario import INSTRUCTIONS, Turn, lookup_order

os.environ["GOOGLE_API_KEY"] = os.environ["GEMINI_API_KEY"]
ops.configure(tracer_provider=trace.get_tracer_provider())
ops.instrument_llm()


@ops.trace
def answer(provider: str, name: str, stream: bool, question: str) -> str:
    model = llm.Model(f"{provider}/{name}")
    messages = [llm.messages.system(INSTRUCTIONS), llm.messages.user(question)]
    reply = (model.stream if stream else model.call)(messages, tools=[llm.tool(lookup_order)])
    while True:
        if stream:
            reply.finish()
        if not reply.tool_calls:
            return reply.text()
        reply = reply.resume(reply.execute_tools())


def ask(turn: Turn) -> None:
    answer("google" if turn.provider == "gemini" else turn.provider, turn.model, turn.stream, turn.question)
