"""An MCP server on stdio. Its spans join the trace of the agent that calls it."""

from mcp.server.mcpserver import MCPServer

import telemetry

server = MCPServer("stock")


@server.tool()
def stock_level(product: str) -> str:
    """Tells how many of a product are in stock."""
    return f"7 of {product} are in stock."


if __name__ == "__main__":
    telemetry.start("stock")
    server.run()
