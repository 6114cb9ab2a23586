from agentscope import credential, model
from agentscope.agent import Agent
from agentscope.message import UserMsg
from agentscope.middleware import TracingMiddleware
from agentscope.permission import PermissionMode
from agentscope.tool import FunctionTool, Toolkit

from scenario import INSTRUCTIONS, Turn, lookup_order

MODELS = {
    "openai": (model.OpenAIChatModel, credential.OpenAICredential),
    "anthropic": (model.AnthropicChatModel, credential.AnthropicCredential),
    "gemini": (model.GeminiChatModel, credential.GeminiCredential),
}


async def ask(turn: Turn) -> None:
    kind, key = MODELS[turn.provider]
    agent = Agent(
        name="shop",
        system_prompt=INSTRUCTIONS,
        model=kind(credential=key(api_key="made-up"), model=turn.model, stream=turn.stream),
        toolkit=Toolkit(tools=[FunctionTool(lookup_order)]),
        middlewares=[TracingMiddleware()],
    )
    agent.state.permission_context.mode = PermissionMode.BYPASS
    await agent.reply(UserMsg("dana", turn.question))
