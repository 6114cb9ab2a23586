from pydantic_ai import Agent
from pydantic_ai.models.google import GoogleModel
from pydantic_ai.providers.google import GoogleProvider

from scenario import INSTRUCTIONS, MODEL_URL, Turn, lookup_order

Agent.instrument_all()


async def ask(turn: Turn) -> None:
    if turn.provider == "gemini":
        model = GoogleModel(turn.model, provider=GoogleProvider(base_url=MODEL_URL))
    else:
        model = {"openai": "openai-chat", "anthropic": "anthropic"}[turn.provider] + ":" + turn.model
    agent = Agent(model, name="shop", instructions=INSTRUCTIONS, tools=[lookup_order])
    if turn.stream:
        async with agent.run_stream(turn.question) as reply:
            await reply.get_output()
    else:
        await agent.run(turn.question)
