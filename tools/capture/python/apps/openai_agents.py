from agents.tracing.processors import default_exporter
from openai import AsyncOpenAI

from agents import Agent, ModelSettings, OpenAIChatCompletionsModel, OpenAIResponsesModel, Runner, function_tool
from scenario import INSTRUCTIONS, Turn, lookup_order

# Some instrumentations leave the SDK's own export to OpenAI on.
default_exporter().export = lambda _: None


async def ask(turn: Turn) -> None:
    kind = OpenAIResponsesModel if turn.provider == "responses" else OpenAIChatCompletionsModel
    agent = Agent(
        name="shop",
        instructions=INSTRUCTIONS,
        model=kind(turn.model, AsyncOpenAI()),
        model_settings=ModelSettings(include_usage=True),
        tools=[function_tool(lookup_order)],
    )
    if turn.stream:
        async for _ in Runner.run_streamed(agent, turn.question).stream_events():
            pass
    else:
        await Runner.run(agent, turn.question)
