from typing import ClassVar

from smolagents import LiteLLMModel, Tool, ToolCallingAgent

from scenario import INSTRUCTIONS, TOOL_SCHEMA, Turn, lookup_order


class LookupOrder(Tool):
    name = TOOL_SCHEMA["name"]
    description = TOOL_SCHEMA["description"]
    inputs: ClassVar = {"order": {"type": "string", "description": "Its number."}}
    output_type = "string"

    def forward(self, order: str) -> str:
        return lookup_order(order)


def ask(turn: Turn) -> None:
    model = LiteLLMModel(turn.litellm_model)
    agent = ToolCallingAgent([LookupOrder()], model, stream_outputs=turn.stream, verbosity_level=-1)
    agent.prompt_templates["system_prompt"] = INSTRUCTIONS  # Its own is long, and not ours to commit.
    agent.run(turn.question)
