"""A model call, whatever the provider."""

from dataclasses import dataclass, field
from typing import Literal

from kit.loopback import Json

Api = Literal["chat", "responses", "anthropic", "gemini"]


@dataclass
class Request:
    api: Api
    model: str
    stream: bool
    body: Json

    @property
    def tool_names(self) -> list[str]:
        tools = self.body.get("tools") or []
        if self.api == "gemini":
            tools = tools if isinstance(tools, list) else [tools]
            keys = ("functionDeclarations", "function_declarations")
            tools = [declared for tool in tools for key in keys for declared in tool.get(key) or []]
        return [tool.get("function", tool).get("name", "") for tool in tools]


@dataclass
class ToolCall:
    name: str
    arguments: Json
    # These two are for the responses API. A tool that takes free text gets `text` instead of arguments.
    namespace: str = ""
    text: str = ""


@dataclass
class Usage:
    """As in a turn record: input includes both cache counts, and output includes reasoning."""

    input: int
    output: int
    cache_read: int = 0
    cache_write: int = 0
    reasoning: int = 0


@dataclass
class Reply:
    """What a script has the model do. A status other than 200 is a refusal, with `text` as its message."""

    text: str = ""
    tool_calls: list[ToolCall] = field(default_factory=list)
    status: int = 200
    usage: Usage | None = None  # The server makes one up if the script gives none.
    phase: str = ""  # For the responses API, such as "final_answer".
    stop_reason: str = ""  # For Anthropic's API, in place of the usual one.


@dataclass
class Served:
    """An entry of the server's ledger."""

    request: Request
    reply: Reply
    id: str
    model: str  # As the reply names it.
    usage: Usage
    time_ns: int

    @property
    def usage_sent(self) -> bool:
        if self.reply.status != 200:
            return False
        if self.request.api == "chat" and self.request.stream:
            return bool((self.request.body.get("stream_options") or {}).get("include_usage"))
        return True
