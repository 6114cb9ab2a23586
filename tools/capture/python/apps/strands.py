from strands import Agent, tool
from strands.models.anthropic import AnthropicModel
from strands.models.gemini import GeminiModel
from strands.models.openai import OpenAIModel

from scenario import INSTRUCTIONS, Turn, lookup_order


def ask(turn: Turn) -> None:
    if turn.provider == "anthropic":
        model = AnthropicModel(model_id=turn.model, max_tokens=9000)
    else:
        model = {"openai": OpenAIModel, "gemini": GeminiModel}[turn.provider](model_id=turn.model)
    Agent(model, tools=[tool(lookup_order)], system_prompt=INSTRUCTIONS, callback_handler=None)(turn.question)
