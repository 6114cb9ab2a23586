import json

from agents import play
from agents.agent import MCP_SERVER, PACKAGES, Agent
from kit.calls import Reply, Request, ToolCall


class ClaudeCode(Agent):
    package = "@anthropic-ai/claude-code"
    noise = r"plugin_loaded|managed_settings_resolved"

    def configure(self) -> dict[str, str]:
        self.write("mcp.json", {"mcpServers": {"depot": MCP_SERVER}})
        variables = {
            "CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC": "1",
            "CLAUDE_CODE_DISABLE_BACKGROUND_TASKS": "1",
            "CLAUDE_CODE_ENABLE_TELEMETRY": "1",
            "OTEL_LOGS_EXPORTER": "otlp",
            "OTEL_LOG_USER_PROMPTS": "1",
        }
        if self.traced:
            variables |= {
                "CLAUDE_CODE_ENHANCED_TELEMETRY_BETA": "1",
                "OTEL_TRACES_EXPORTER": "otlp",
                "OTEL_LOG_TOOL_DETAILS": "1",
            }
        return variables

    def tools(self) -> play.Tools:
        task = {"description": "Count", "prompt": play.TASK, "subagent_type": "general-purpose"}
        return play.Tools(
            read=ToolCall("Read", {"file_path": str(self.project / play.FILE)}),
            read_missing=ToolCall("Read", {"file_path": str(self.project / "missing.txt")}),
            track=ToolCall("mcp__depot__track", {"order": "A-17"}),
            delegate=[ToolCall("Agent", task)],
        )

    def prompts(self) -> list[str]:
        return [play.QUESTION, "/compact", play.REFUSED, play.DECLINED, play.DELEGATION]

    def command(self, prompt: str, first: bool) -> list[str]:
        # Its install script is not run, and this launcher needs none.
        program = ["node", str(PACKAGES / self.package / "cli-wrapper.cjs")]
        options = ["--model", "claude-opus-5", "--mcp-config", str(self.home / "mcp.json")]
        options += ["--allowedTools", "Read,Agent,mcp__depot__track"]
        return [*program, "-p", prompt, *options] + ([] if first else ["--continue"])

    def own_reply(self, request: Request) -> Reply | None:
        if "<summary>" in json.dumps(request.body["messages"][-2:]):
            return Reply(f"<summary>{play.SUMMARY}</summary>")
        return super().own_reply(request)
