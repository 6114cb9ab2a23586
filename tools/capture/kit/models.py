"""A scripted model provider that keeps a ledger of what it served."""

import json
import re
import threading
import time
import uuid
from collections.abc import Callable

from kit import wire
from kit.calls import Api, Reply, Request, Served, Usage
from kit.loopback import Exchange, Server

Script = Callable[[Request], Reply]

# Providers answer a request for an alias with the dated name.
DATED = {
    "gpt-5-mini": "gpt-5-mini-2025-08-07",
    "gpt-4o-mini": "gpt-4o-mini-2024-07-18",
    "claude-sonnet-4-5": "claude-sonnet-4-5-20250929",
    "claude-haiku-4-5": "claude-haiku-4-5-20251001",
}
PATHS: dict[str, Api] = {"/chat/completions": "chat", "/responses": "responses", "/messages": "anthropic"}
THINKING_SECONDS = 0.03


class ModelServer(Server):
    """Speaks OpenAI's chat and responses APIs, Anthropic's and Gemini's, under any prefix of their paths."""

    def __init__(self, script: Script) -> None:
        super().__init__()
        self.served: list[Served] = []
        self.unknown_paths: list[str] = []
        self._script = script
        self._lock = threading.Lock()

    def answer(self, exchange: Exchange, body: bytes) -> None:
        path = exchange.path.partition("?")[0]
        if path.endswith(("/count_tokens", ":countTokens")):
            exchange.send_json(200, {"input_tokens": 100, "totalTokens": 100})
            return
        request = _read_request(path, body)
        if request is None:
            self.unknown_paths.append(path)
            exchange.send_json(404, {"error": {"message": f"the scripted model has no {path}"}})
            return

        with self._lock:
            reply = self._script(request)
            usage = reply.usage or _made_up_usage(request.api, len(self.served))
            model = DATED.get(request.model, request.model)
            call = Served(request, reply, uuid.uuid4().hex[:12], model, usage, time.time_ns())
            self.served.append(call)
        time.sleep(THINKING_SECONDS)
        if reply.status != 200:
            exchange.send_json(reply.status, wire.refusal(call))
        elif request.stream:
            exchange.send(200, wire.stream(call).encode(), "text/event-stream")
        else:
            exchange.send_json(200, wire.WHOLE[request.api](call))


def _read_request(path: str, body: bytes) -> Request | None:
    if not body:
        return None
    if gemini := re.search(r"/models/([^/:]+):(streamG|g)enerateContent$", path):
        return Request("gemini", gemini[1], gemini[2] == "streamG", json.loads(body))
    for suffix, api in PATHS.items():
        if path.endswith(suffix):
            members = json.loads(body)
            return Request(api, members["model"], bool(members.get("stream")), members)
    return None


def _made_up_usage(api: Api, number: int) -> Usage:
    """Gives each call counts of its own, so that they can be looked for in telemetry.

    The cache and reasoning are the smaller part, so arithmetic alone cannot tell whether a sender left them out.
    """
    usage = Usage(input=21013 + 211 * number, output=7019 + 53 * number, cache_read=3203 + 31 * number)
    if api == "anthropic":
        usage.cache_write = 1103 + 7 * number
    else:
        usage.reasoning = 2111 + 13 * number
    return usage
