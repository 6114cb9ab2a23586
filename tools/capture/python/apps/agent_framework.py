from agent_framework import Agent
from agent_framework.observability import enable_instrumentation
from agent_framework_anthropic import AnthropicClient
from agent_framework_gemini import GeminiChatClient
from agent_framework_openai import OpenAIChatClient

from scenario import INSTRUCTIONS, Turn, lookup_order

enable_instrumentation(enable_sensitive_data=True)
CLIENTS = {"openai": OpenAIChatClient, "anthropic": AnthropicClient, "gemini": GeminiChatClient}


async def ask(turn: Turn) -> None:
    client = CLIENTS[turn.provider](model=turn.model, api_key="made-up")
    agent = Agent(client=client, name="shop", instructions=INSTRUCTIONS, tools=[lookup_order])
    if turn.stream:
        async for _ in agent.run(turn.question, stream=True):
            pass
    else:
        await agent.run(turn.question)
