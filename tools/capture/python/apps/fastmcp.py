"""Run as a program, this is the server."""

import os
import sys
from pathlib import Path

from fastmcp import Client, FastMCP
from fastmcp.client.transports import StdioTransport

import tracing
from scenario import INSTRUCTIONS, Turn, lookup_order


async def ask(turn: Turn) -> None:
    from pydantic_ai import Agent
    from pydantic_ai.mcp import MCPToolset

    Agent.instrument_all()
    environment = os.environ | {"OTEL_SERVICE_NAME": "orders-server", "OTEL_BSP_SCHEDULE_DELAY": "20"}
    folder = str(Path(__file__).parent.parent)
    server = StdioTransport(sys.executable, ["-m", "apps.fastmcp"], env=environment, cwd=folder, keep_alive=False)
    agent = Agent(
        f"openai-chat:{turn.model}", name="shop", instructions=INSTRUCTIONS, toolsets=[MCPToolset(Client(server))]
    )
    if turn.stream:
        async with agent.run_stream(turn.question) as reply:
            await reply.get_output()
    else:
        await agent.run(turn.question)


if __name__ == "__main__":
    flush = tracing.plain()
    FastMCP("orders", tools=[lookup_order]).run(show_banner=False)
    flush()
