from semantic_kernel.agents import ChatCompletionAgent
from semantic_kernel.connectors.ai.anthropic import AnthropicChatCompletion
from semantic_kernel.connectors.ai.google.google_ai import GoogleAIChatCompletion
from semantic_kernel.connectors.ai.open_ai import OpenAIChatCompletion
from semantic_kernel.functions import KernelPlugin, kernel_function

from scenario import INSTRUCTIONS, Turn, lookup_order


async def ask(turn: Turn) -> None:
    if turn.provider == "gemini":
        service = GoogleAIChatCompletion(gemini_model_id=turn.model, api_key="made-up")
    else:
        service = {"openai": OpenAIChatCompletion, "anthropic": AnthropicChatCompletion}[turn.provider](turn.model)
    plugin = KernelPlugin(name="shop", functions=[kernel_function(lookup_order)])
    agent = ChatCompletionAgent(service=service, name="shop", instructions=INSTRUCTIONS, plugins=[plugin])
    if turn.stream:
        async for _ in agent.invoke_stream(turn.question):
            pass
    else:
        await agent.get_response(turn.question)
