from typing import ClassVar

from smolagents import LiteLLMModel, Tool, ToolCallingAgent

from scenario import TOOL_SCHEMA, Turn, lookup_order


class LookupOrder(Tool):
    name = TOOL_SCHEMA["name"]
    description = TOOL_SCHEMA["description"]
    inputs: ClassVar = {"order": {"type": "string", "description": "Its number."}}
    output_type = "string"

    def forward(self, order: str) -> str:
        return lookup_order(order)


def ask(turn: Turn) -> None:
    model = LiteLLMModel(turn.litellm_model)
    ToolCallingAgent([LookupOrder()], model, stream_outputs=turn.stream, verbosity_level=-1).run(turn.question)
