"""What every app has in common. The words are those of kit/shop.py."""

import os
from dataclasses import dataclass
from typing import Any

MODEL_URL = os.environ["MODEL_URL"]
INSTRUCTIONS = "You answer for a shop."
TOOL_SCHEMA: dict[str, Any] = {
    "name": "lookup_order",
    "description": "Finds an order by its number.",
    "parameters": {"type": "object", "properties": {"order": {"type": "string"}}, "required": ["order"]},
}


@dataclass
class Turn:
    provider: str
    model: str
    stream: bool
    question: str

    @property
    def litellm_model(self) -> str:
        return f"{self.provider}/{self.model}"


def lookup_order(order: str) -> str:
    """Finds an order by its number."""
    if order.startswith("9"):
        raise RuntimeError("The order database is down.")
    return f"Order {order} left the warehouse."


def tool_result(arguments: dict[str, str]) -> str:
    """Runs the tool for a loop of our own, which tells the model of a failure."""
    try:
        return lookup_order(**arguments)
    except RuntimeError as error:
        return str(error)
