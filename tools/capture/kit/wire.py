"""Each provider's way of writing a reply: whole, as a stream of events, or as a refusal."""

import json
import re
from collections.abc import Callable, Iterator

from kit.calls import Api, Served
from kit.loopback import Json


def _words(text: str) -> list[str]:
    """Splits a text in two, so that a stream has several pieces and a capture stays small."""
    return [piece for piece in re.split(r"(?<= )", text, maxsplit=1) if piece]


def chat(call: Served) -> Json:
    message: Json = {"role": "assistant", "content": call.reply.text or None}
    if call.reply.tool_calls:
        message["tool_calls"] = [
            {
                "id": f"call_{call.id}_{n}",
                "type": "function",
                "function": {"name": tool.name, "arguments": json.dumps(tool.arguments)},
            }
            for n, tool in enumerate(call.reply.tool_calls)
        ]
    finish = "tool_calls" if call.reply.tool_calls else "stop"
    return {
        "id": f"chatcmpl-{call.id}",
        "object": "chat.completion",
        "created": call.time_ns // 10**9,
        "model": call.model,
        "choices": [{"index": 0, "message": message, "finish_reason": finish}],
        "usage": {
            "prompt_tokens": call.usage.input,
            "completion_tokens": call.usage.output,
            "total_tokens": call.usage.input + call.usage.output,
            "prompt_tokens_details": {"cached_tokens": call.usage.cache_read},
            "completion_tokens_details": {"reasoning_tokens": call.usage.reasoning},
        },
    }


def chat_events(call: Served) -> Iterator[Json]:
    whole = chat(call)
    choice = whole["choices"][0]
    envelope = whole | {"object": "chat.completion.chunk", "usage": None}

    def chunk(delta: Json, finish: str | None = None) -> Json:
        return envelope | {"choices": [{"index": 0, "delta": delta, "finish_reason": finish}]}

    yield chunk({"role": "assistant", "content": "" if call.reply.text else None})
    for word in _words(call.reply.text):
        yield chunk({"content": word})
    for index, tool in enumerate(choice["message"].get("tool_calls", [])):
        yield chunk({"tool_calls": [tool | {"index": index, "function": tool["function"] | {"arguments": ""}}]})
        yield chunk({"tool_calls": [{"index": index, "function": {"arguments": tool["function"]["arguments"]}}]})
    yield chunk({}, choice["finish_reason"])
    if call.usage_sent:
        yield envelope | {"choices": [], "usage": whole["usage"]}


def responses(call: Served) -> Json:
    output: list[Json] = []
    if call.reply.text:
        part = {"type": "output_text", "text": call.reply.text, "annotations": []}
        message = {"type": "message", "id": f"msg_{call.id}", "role": "assistant", "content": [part]}
        output.append(message | ({"phase": call.reply.phase} if call.reply.phase else {}))
    for n, tool in enumerate(call.reply.tool_calls):
        item = {"id": f"fc_{call.id}_{n}", "call_id": f"call_{call.id}_{n}", "name": tool.name}
        if tool.namespace:
            item["namespace"] = tool.namespace
        if tool.text:
            output.append(item | {"type": "custom_tool_call", "input": tool.text})
        else:
            output.append(item | {"type": "function_call", "arguments": json.dumps(tool.arguments)})
    return {
        "id": f"resp_{call.id}",
        "object": "response",
        "created_at": call.time_ns // 10**9,
        "status": "completed",
        "model": call.model,
        "output": [item | {"status": "completed"} for item in output],
        "tools": [],
        "tool_choice": "auto",
        "parallel_tool_calls": True,
        "usage": {
            "input_tokens": call.usage.input,
            "output_tokens": call.usage.output,
            "total_tokens": call.usage.input + call.usage.output,
            "input_tokens_details": {"cached_tokens": call.usage.cache_read, "cache_write_tokens": 0},
            "output_tokens_details": {"reasoning_tokens": call.usage.reasoning},
        },
    }


def responses_events(call: Served) -> Iterator[Json]:
    whole = responses(call)
    events: list[tuple[str, Json]] = [
        ("created", {"response": whole | {"status": "in_progress", "output": [], "usage": None}})
    ]
    for index, item in enumerate(whole["output"]):
        at = {"output_index": index, "item_id": item["id"]}
        empty = {key: type(item[key])() for key in ("content", "arguments", "input") if key in item}
        events.append(("output_item.added", {"output_index": index, "item": item | empty | {"status": "in_progress"}}))
        if item["type"] == "message":
            at, part = at | {"content_index": 0}, item["content"][0]
            events.append(("content_part.added", at | {"part": part | {"text": ""}}))
            events += [("output_text.delta", at | {"delta": word, "logprobs": []}) for word in _words(part["text"])]
            events.append(("output_text.done", at | {"text": part["text"], "logprobs": []}))
            events.append(("content_part.done", at | {"part": part}))
        elif item["type"] == "function_call":
            events.append(("function_call_arguments.delta", at | {"delta": item["arguments"]}))
            events.append(("function_call_arguments.done", at | {"name": item["name"], "arguments": item["arguments"]}))
        events.append(("output_item.done", {"output_index": index, "item": item}))
    events.append(("completed", {"response": whole}))
    for number, (name, members) in enumerate(events):
        yield {"type": f"response.{name}", "sequence_number": number} | members


def anthropic(call: Served) -> Json:
    content: list[Json] = [{"type": "text", "text": call.reply.text}] if call.reply.text else []
    for n, tool in enumerate(call.reply.tool_calls):
        content.append({"type": "tool_use", "id": f"toolu_{call.id}_{n}", "name": tool.name, "input": tool.arguments})
    return {
        "id": f"msg_{call.id}",
        "type": "message",
        "role": "assistant",
        "model": call.model,
        "content": content,
        "stop_reason": call.reply.stop_reason or ("tool_use" if call.reply.tool_calls else "end_turn"),
        "stop_sequence": None,
        "usage": {
            # Anthropic counts the cache apart from input.
            "input_tokens": call.usage.input - call.usage.cache_read - call.usage.cache_write,
            "output_tokens": call.usage.output,
            "cache_read_input_tokens": call.usage.cache_read,
            "cache_creation_input_tokens": call.usage.cache_write,
        },
    }


def anthropic_events(call: Served) -> Iterator[Json]:
    whole = anthropic(call)
    started = whole | {"content": [], "stop_reason": None, "usage": whole["usage"] | {"output_tokens": 1}}
    yield {"type": "message_start", "message": started}
    for index, block in enumerate(whole["content"]):
        if block["type"] == "text":
            empty = block | {"text": ""}
            deltas = [{"type": "text_delta", "text": word} for word in _words(block["text"])]
        else:
            empty = block | {"input": {}}
            deltas = [{"type": "input_json_delta", "partial_json": json.dumps(block["input"])}]
        yield {"type": "content_block_start", "index": index, "content_block": empty}
        for delta in deltas:
            yield {"type": "content_block_delta", "index": index, "delta": delta}
        yield {"type": "content_block_stop", "index": index}
    stop = {"stop_reason": whole["stop_reason"], "stop_sequence": None}
    yield {"type": "message_delta", "delta": stop, "usage": whole["usage"]}
    yield {"type": "message_stop"}


def gemini(call: Served) -> Json:
    parts: list[Json] = [{"text": call.reply.text}] if call.reply.text else []
    parts += [{"functionCall": {"name": tool.name, "args": tool.arguments}} for tool in call.reply.tool_calls]
    return {
        "candidates": [{"index": 0, "content": {"role": "model", "parts": parts}, "finishReason": "STOP"}],
        "modelVersion": call.model,
        "responseId": call.id,
        "usageMetadata": {
            "promptTokenCount": call.usage.input,
            # Gemini counts thoughts apart from the answer.
            "candidatesTokenCount": call.usage.output - call.usage.reasoning,
            "thoughtsTokenCount": call.usage.reasoning,
            "cachedContentTokenCount": call.usage.cache_read,
            "totalTokenCount": call.usage.input + call.usage.output,
        },
    }


def gemini_events(call: Served) -> Iterator[Json]:
    last = gemini(call)
    words = _words(call.reply.text)
    for word in words[:-1]:
        candidate = {"index": 0, "content": {"role": "model", "parts": [{"text": word}]}}
        so_far = {"promptTokenCount": call.usage.input, "totalTokenCount": call.usage.input}
        yield last | {"candidates": [candidate], "usageMetadata": so_far}
    if words:
        last["candidates"][0]["content"]["parts"][0]["text"] = words[-1]
    yield last


def refusal(call: Served) -> Json:
    status, message = call.reply.status, call.reply.text
    if call.request.api == "gemini":
        name = {400: "INVALID_ARGUMENT", 429: "RESOURCE_EXHAUSTED"}.get(status, "INTERNAL")
        return {"error": {"code": status, "message": message, "status": name}}
    kind = {400: "invalid_request_error", 429: "rate_limit_error"}.get(status, "api_error")
    if call.request.api == "anthropic":
        return {"type": "error", "error": {"type": kind, "message": message}}
    return {"error": {"type": kind, "message": message, "param": None, "code": None}}


WHOLE: dict[Api, Callable[[Served], Json]] = {
    "chat": chat,
    "responses": responses,
    "anthropic": anthropic,
    "gemini": gemini,
}
EVENTS: dict[Api, Callable[[Served], Iterator[Json]]] = {
    "chat": chat_events,
    "responses": responses_events,
    "anthropic": anthropic_events,
    "gemini": gemini_events,
}


def stream(call: Served) -> str:
    """Returns the reply as server-sent events."""
    text = ""
    for event in EVENTS[call.request.api](call):
        if "type" in event:
            text += f"event: {event['type']}\n"
        text += f"data: {json.dumps(event)}\n\n"
    return text + ("data: [DONE]\n\n" if call.request.api == "chat" else "")
