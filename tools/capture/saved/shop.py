"""The one turn that every saved file holds: a model call, a tool, and a second model call."""

import json
from collections.abc import Callable
from typing import Any

from openai import OpenAI

QUESTION = "Where is order A-17?\nWrite to ann@example.com."
TOOL = {"type": "function", "function": {"name": "find_order", "parameters": {"type": "object"}}}


def find_order(order: str) -> str:
    return f"{order} is in Lyon"


def answer(question: str, tool: Callable[..., str]) -> str:
    client: Any = OpenAI()
    messages: list[Any] = [{"role": "user", "content": question}]
    while True:
        reply = client.chat.completions.create(model="gpt-4o-mini", messages=messages, tools=[TOOL]).choices[0].message
        if not reply.tool_calls:
            return str(reply.content)
        call = reply.tool_calls[0]
        messages.append(reply.model_dump(exclude_none=True))
        result = tool(**json.loads(call.function.arguments))
        messages.append({"role": "tool", "tool_call_id": call.id, "content": result})
