import json

from agents import play
from agents.agent import MCP_SERVER, PACKAGES, Agent
from kit.calls import Reply, Request, ToolCall


class GeminiCLI(Agent):
    package = "@google/gemini-cli"
    counts_attempts = True
    noise = r"gemini_cli\.(config|startup_stats|ripgrep_fallback|plan\..*)"

    def configure(self) -> dict[str, str]:
        telemetry = {"enabled": True, "target": "local", "otlpProtocol": "http", "otlpEndpoint": self.sink_url}
        settings = {
            "general": {"enableAutoUpdate": False, "enableAutoUpdateNotification": False},
            "privacy": {"usageStatisticsEnabled": False},
            "security": {"auth": {"selectedType": "gemini-api-key"}, "folderTrust": {"enabled": False}},
            "mcpServers": {"depot": MCP_SERVER},
            "telemetry": telemetry | {"traces": self.traced},
        }
        self.write(".gemini/settings.json", settings)
        return {"GEMINI_CLI_NO_RELAUNCH": "1"}

    def tools(self) -> play.Tools:
        return play.Tools(
            read=ToolCall("read_file", {"file_path": play.FILE}),
            read_missing=ToolCall("read_file", {"file_path": "missing.txt"}),
            track=ToolCall("mcp_depot_track", {"order": "A-17"}),
            delegate=[ToolCall("invoke_agent", {"agent_name": "generalist", "prompt": play.TASK})],
        )

    def command(self, prompt: str, first: bool) -> list[str]:
        resume = [] if first else ["--resume", "latest"]
        return [str(PACKAGES / ".bin" / "gemini"), "--approval-mode", "yolo", *resume, "-p", prompt]

    def own_reply(self, request: Request) -> Reply | None:
        if "complete_task" in request.tool_names and "functionResponse" in json.dumps(request.body["contents"]):
            return Reply(tool_calls=[ToolCall("complete_task", {"result": {"response": play.TASK_ANSWER}})])
        if not request.tool_names:
            return Reply(json.dumps({"complexity_reasoning": "simple", "complexity_score": 10}))
        return None
