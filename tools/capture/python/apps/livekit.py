from livekit.agents import Agent, AgentSession, function_tool
from livekit.agents.telemetry import set_tracer_provider
from livekit.plugins import anthropic, google, openai
from opentelemetry import trace

import scenario
from scenario import INSTRUCTIONS, Turn

set_tracer_provider(trace.get_tracer_provider())
PLUGINS = {"openai": openai, "anthropic": anthropic, "gemini": google}


@function_tool
async def lookup_order(order: str) -> str:
    """Finds an order by its number."""
    return scenario.lookup_order(order)


async def ask(turn: Turn) -> None:
    llm = PLUGINS[turn.provider].LLM(model=turn.model, api_key="made-up")
    # With turns detected by hand, the session loads no model of speech.
    async with AgentSession(llm=llm, vad=None, turn_handling={"turn_detection": "manual"}) as session:
        await session.start(Agent(instructions=INSTRUCTIONS, tools=[lookup_order]))
        await session.run(user_input=turn.question)
