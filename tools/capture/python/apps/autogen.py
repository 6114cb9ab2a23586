from autogen_agentchat.agents import AssistantAgent
from autogen_ext.models.anthropic import AnthropicChatCompletionClient
from autogen_ext.models.openai import OpenAIChatCompletionClient

from scenario import INSTRUCTIONS, Turn, lookup_order

ABILITIES = {
    "vision": False,
    "function_calling": True,
    "json_output": False,
    "structured_output": False,
    "family": "unknown",
}


async def ask(turn: Turn) -> None:
    kind = AnthropicChatCompletionClient if turn.provider == "anthropic" else OpenAIChatCompletionClient
    options = {"stream_options": {"include_usage": True}} if turn.stream and turn.provider == "openai" else {}
    agent = AssistantAgent(
        "shop",
        kind(model=turn.model, model_info=ABILITIES, **options),
        tools=[lookup_order],
        system_message=INSTRUCTIONS,
        model_client_stream=turn.stream,
        max_tool_iterations=2,
    )
    await agent.run(task=turn.question)
