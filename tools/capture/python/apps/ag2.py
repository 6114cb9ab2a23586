from ag2 import Agent
from ag2.config import AnthropicConfig, GeminiConfig, OpenAIConfig
from ag2.middleware.builtin import TelemetryMiddleware

from scenario import INSTRUCTIONS, Turn, lookup_order

CONFIGS = {"openai": OpenAIConfig, "anthropic": AnthropicConfig, "gemini": GeminiConfig}


async def ask(turn: Turn) -> None:
    config = CONFIGS[turn.provider](model=turn.model, streaming=turn.stream)
    telemetry = TelemetryMiddleware(agent_name="shop")
    await Agent("shop", prompt=INSTRUCTIONS, config=config, tools=[lookup_order], middleware=[telemetry]).ask(
        turn.question
    )
