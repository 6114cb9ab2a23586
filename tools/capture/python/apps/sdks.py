"""A tool loop on each provider's own SDK, inside a span of the application."""

import json
import sys
from typing import Any

from opentelemetry import trace

from scenario import INSTRUCTIONS, TOOL_SCHEMA, Turn, tool_result


def ask(turn: Turn) -> None:
    loops = {"openai": _chat, "responses": _responses, "anthropic": _anthropic, "gemini": _gemini}
    # MLflow keeps a tracer provider of its own.
    start_span = (
        sys.modules["mlflow"].start_span if "mlflow" in sys.modules else trace.get_tracer("shop").start_as_current_span
    )
    with start_span("answer"):
        loops[turn.provider](turn)


def chat_loop(create: Any, model: str, turn: Turn) -> None:
    messages: list[Any] = [{"role": "system", "content": INSTRUCTIONS}, {"role": "user", "content": turn.question}]
    options = {"model": model, "tools": [{"type": "function", "function": TOOL_SCHEMA}]}
    while True:
        call_id = arguments = ""
        if turn.stream:
            chunks = create(messages=list(messages), stream=True, stream_options={"include_usage": True}, **options)
            parts = [choice.delta for chunk in chunks for choice in chunk.choices]
        else:
            parts = [create(messages=list(messages), **options).choices[0].message]
        for call in (call for part in parts for call in part.tool_calls or []):
            call_id, arguments = call_id or call.id, arguments + (call.function.arguments or "")
        if not call_id:
            return
        function = {"name": TOOL_SCHEMA["name"], "arguments": arguments}
        messages.append(
            {"role": "assistant", "tool_calls": [{"id": call_id, "type": "function", "function": function}]}
        )
        messages.append({"role": "tool", "tool_call_id": call_id, "content": tool_result(json.loads(arguments))})


def _chat(turn: Turn) -> None:
    import openai

    chat_loop(openai.OpenAI().chat.completions.create, turn.model, turn)


def _responses(turn: Turn) -> None:
    import openai

    items: list[Any] = [{"role": "user", "content": turn.question}]
    options = {"model": turn.model, "instructions": INSTRUCTIONS, "tools": [{"type": "function", **TOOL_SCHEMA}]}
    while True:
        reply = openai.OpenAI().responses.create(input=list(items), stream=turn.stream, **options)
        item = (list(reply)[-1].response if turn.stream else reply).output[0]
        if item.type != "function_call":
            return
        result = tool_result(json.loads(item.arguments))
        items.append(item.model_dump(exclude_none=True))
        items.append({"type": "function_call_output", "call_id": item.call_id, "output": result})


def _anthropic(turn: Turn) -> None:
    import anthropic

    client = anthropic.Anthropic()
    tool = {
        "name": TOOL_SCHEMA["name"],
        "description": TOOL_SCHEMA["description"],
        "input_schema": TOOL_SCHEMA["parameters"],
    }
    messages: list[Any] = [{"role": "user", "content": turn.question}]
    options = {"model": turn.model, "max_tokens": 9000, "system": INSTRUCTIONS, "tools": [tool]}
    while True:
        if turn.stream:
            with client.messages.stream(messages=list(messages), **options) as stream:
                list(stream)
                block = stream.get_final_message().content[0]
        else:
            block = client.messages.create(messages=list(messages), **options).content[0]
        if block.type != "tool_use":
            return
        request = {"type": "tool_use", "id": block.id, "name": block.name, "input": block.input}
        result = {"type": "tool_result", "tool_use_id": block.id, "content": tool_result(block.input)}
        messages += [{"role": "assistant", "content": [request]}, {"role": "user", "content": [result]}]


def _gemini(turn: Turn) -> None:
    from google.genai import Client, types

    client = Client()
    config = types.GenerateContentConfig(
        system_instruction=INSTRUCTIONS, tools=[{"function_declarations": [TOOL_SCHEMA]}]
    )
    contents = [types.Content(role="user", parts=[types.Part(text=turn.question)])]
    while True:
        if turn.stream:
            reply = list(
                client.models.generate_content_stream(model=turn.model, contents=list(contents), config=config)
            )[-1]
        else:
            reply = client.models.generate_content(model=turn.model, contents=list(contents), config=config)
        if not reply.function_calls:
            return
        call = reply.function_calls[0]
        result = types.Part.from_function_response(name=call.name, response={"result": tool_result(call.args)})
        contents += [reply.candidates[0].content, types.Content(role="user", parts=[result])]
