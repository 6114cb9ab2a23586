from agno.agent import Agent
from agno.models.anthropic import Claude
from agno.models.google import Gemini
from agno.models.openai import OpenAIChat

from scenario import INSTRUCTIONS, Turn, lookup_order

MODELS = {"openai": OpenAIChat, "anthropic": Claude, "gemini": Gemini}


def ask(turn: Turn) -> None:
    model = MODELS[turn.provider](id=turn.model, api_key="made-up")
    agent = Agent(name="shop", model=model, instructions=INSTRUCTIONS, tools=[lookup_order], telemetry=False)
    reply = agent.run(turn.question, stream=turn.stream)
    if turn.stream:
        list(reply)
