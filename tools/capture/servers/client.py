"""An OpenAI Agents SDK agent with two real MCP servers, of which it needs one. test/clients runs it."""

import asyncio
import sys
from pathlib import Path

from agents.mcp import MCPServerStdio
from agents.tracing.processors import default_exporter

import tracing
from agents import Agent, Runner

PROGRAMS = Path(__file__).parent / "node_modules" / ".bin"

# Some instrumentations leave the SDK's own export to OpenAI on.
default_exporter().export = lambda _: None


def server(name: str, program: str, *arguments: str) -> MCPServerStdio:
    parameters = {"command": str(PROGRAMS / program), "args": list(arguments)}
    return MCPServerStdio(parameters, name=name, client_session_timeout_seconds=120)


async def main(folder: str, turns: int) -> None:
    async with (
        server("files", "mcp-server-filesystem", folder) as files,
        server("browser", "playwright-mcp") as browser,
    ):
        agent = Agent(name="reader", instructions="You answer from the files.", model="gpt-5-mini")
        agent.mcp_servers = [files, browser]
        for _ in range(turns):
            await Runner.run(agent, "How are calls counted?")


if __name__ == "__main__":
    flush = getattr(tracing, sys.argv[1])()
    asyncio.run(main(sys.argv[2], int(sys.argv[3])))
    flush()
