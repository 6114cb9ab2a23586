from haystack.components.agents import Agent
from haystack.components.generators.chat import OpenAIChatGenerator
from haystack.dataclasses import ChatMessage
from haystack.tools import create_tool_from_function
from haystack_integrations.components.generators.anthropic import AnthropicChatGenerator
from haystack_integrations.components.generators.google_genai import GoogleGenAIChatGenerator

from scenario import INSTRUCTIONS, Turn, lookup_order

GENERATORS = {"openai": OpenAIChatGenerator, "anthropic": AnthropicChatGenerator, "gemini": GoogleGenAIChatGenerator}


def ask(turn: Turn) -> None:
    options = {"stream_options": {"include_usage": True}} if turn.stream and turn.provider == "openai" else {}
    agent = Agent(
        chat_generator=GENERATORS[turn.provider](model=turn.model, generation_kwargs=options),
        tools=[create_tool_from_function(lookup_order)],
        system_prompt=INSTRUCTIONS,
    )
    agent.run(
        messages=[ChatMessage.from_user(turn.question)], streaming_callback=(lambda _: None) if turn.stream else None
    )
