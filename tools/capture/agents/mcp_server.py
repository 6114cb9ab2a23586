"""An MCP server on stdio with one tool."""

import json
import sys
from typing import Any

TOOL = {
    "name": "track",
    "description": "Tracks a parcel.",
    "inputSchema": {"type": "object", "properties": {"order": {"type": "string"}}},
    "annotations": {"readOnlyHint": True},
}


def answer(request: dict[str, Any]) -> dict[str, Any]:
    match request["method"]:
        case "initialize":
            version, server = request["params"]["protocolVersion"], {"name": "depot", "version": "1"}
            return {"result": {"protocolVersion": version, "capabilities": {"tools": {}}, "serverInfo": server}}
        case "tools/list":
            return {"result": {"tools": [TOOL]}}
        case "tools/call":
            return {"result": {"content": [{"type": "text", "text": "In the van."}]}}
    return {"error": {"code": -32601, "message": "no such method"}}


if __name__ == "__main__":
    for line in sys.stdin:
        message = json.loads(line)
        if "id" in message:
            print(json.dumps({"jsonrpc": "2.0", "id": message["id"]} | answer(message)), flush=True)
