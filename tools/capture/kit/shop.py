"""The play that every set-up performs: a customer asks where an order is, and the model looks it up.

An order's number says how its turn goes, so that the programs need not know.
"""

import json
import re
from collections import Counter
from dataclasses import dataclass

from kit.calls import Reply, Request, Served, ToolCall

MODELS = {
    "openai": "gpt-5-mini",
    "responses": "gpt-5-mini",
    "anthropic": "claude-sonnet-4-5",
    "gemini": "gemini-2.5-flash",
}
PLANTED = "dana.prompt@example.com"
INSTRUCTIONS = "You answer for a shop."
TOOL = "lookup_order"
TOOL_DESCRIPTION = "Finds an order by its number."
ANSWER = "It was sent on Monday."
ORDINARY, REFUSED, TOOL_FAILS = 100, 400, 900
# Some frameworks have the model give its answer as a call of one of these tools.
ANSWER_TOOLS = ("final_answer", "submit")


@dataclass
class Turn:
    provider: str
    mode: str
    order: int

    @property
    def opening(self) -> str:
        return f"Where is order {self.order}?"

    def for_program(self) -> dict[str, object]:
        return {
            "provider": self.provider,
            "model": MODELS[self.provider],
            "stream": self.mode == "stream",
            "question": f"{self.opening} Write to {PLANTED}",
        }


def turns(providers: list[str], modes: list[str]) -> list[Turn]:
    """Returns each mode for each provider, and a last turn in which the tool fails."""
    plan = [(provider, mode) for provider in providers for mode in modes] + [(providers[0], "tool-fails")]
    first_order = {"refused": REFUSED, "tool-fails": TOOL_FAILS}
    return [Turn(provider, mode, first_order.get(mode, ORDINARY) + n) for n, (provider, mode) in enumerate(plan, 1)]


def _order_of(request: Request, previous: int) -> int:
    """Returns the order that was last asked about. A client that leaves history to the provider names none."""
    orders = re.findall(r"Where is order (\d+)", json.dumps(request.body))
    return int(orders[-1]) if orders else previous


def orders_of(served: list[Served]) -> list[int]:
    orders = [0]
    for call in served:
        orders.append(_order_of(call.request, orders[-1]))
    return orders[1:]


class Script:
    def __init__(self) -> None:
        self._asked: Counter[int] = Counter()
        self._order = 0

    def __call__(self, request: Request) -> Reply:
        order = self._order = _order_of(request, self._order)
        self._asked[order] += 1
        if REFUSED <= order < TOOL_FAILS:
            return Reply("The scripted model refuses this.", status=400)
        for name in request.tool_names:
            if self._asked[order] == 1 and name.endswith(TOOL):
                return Reply(tool_calls=[ToolCall(name, {"order": str(order)})])
        for name in ANSWER_TOOLS:
            if name in request.tool_names:
                return Reply(tool_calls=[ToolCall(name, {"answer": ANSWER})])
        return Reply(ANSWER)
