"""A Pydantic AI agent on Anthropic, with a local tool and an MCP tool."""

import asyncio
import os
import sys
import uuid
from pathlib import Path

from fastmcp.client.transports import StdioTransport
from pydantic_ai import Agent, ModelHTTPError, ModelMessage
from pydantic_ai.mcp import MCPToolset

import telemetry

QUESTIONS = [
    "Where is order 1042, and have you more? I am pat@example.com.",
    "Can I return order 1042?",
    "Write a poem about teapots.",
]


def order_status(order: str) -> str:
    """Tells where an order is."""
    return f"Order {order}, a kettle, was sent on Monday."


async def main() -> None:
    telemetry.start("pydantic-ai")
    Agent.instrument_all()
    stock = StdioTransport(
        sys.executable,
        [str(Path(__file__).with_name("stock_server.py"))],
        # A stdio server inherits few variables, and this one must find the collector.
        env={name: value for name, value in os.environ.items() if name.startswith("OTEL_")},
        keep_alive=False,
    )
    agent = Agent(
        "anthropic:" + os.environ.get("MODEL", "claude-sonnet-4-5"),
        name="shop_assistant",
        instructions="You help the customers of a kitchen shop.",
        tools=[order_status],
        toolsets=[MCPToolset(stock, init_timeout=120)],
    )
    conversation = str(uuid.uuid4())
    history: list[ModelMessage] = []
    async with agent:
        for question in QUESTIONS:
            try:
                result = await agent.run(question, message_history=history, conversation_id=conversation)
            except ModelHTTPError as error:
                print("The model call failed:", error)
            else:
                history = result.all_messages()
                print(result.output)


if __name__ == "__main__":
    asyncio.run(main())
