"""Agents whose spans follow the conventions, or a framework that has a dialect."""

from agents import play
from agents.agent import MCP_SERVER, PACKAGES, Agent
from kit.calls import ToolCall


class CopilotCLI(Agent):
    package = "@github/copilot"
    counts_attempts = True

    def configure(self) -> dict[str, str]:
        self.write(
            ".copilot/mcp-config.json", {"mcpServers": {"depot": MCP_SERVER | {"type": "local", "tools": ["*"]}}}
        )
        return {
            "COPILOT_OFFLINE": "true",
            "COPILOT_AUTO_UPDATE": "false",
            "COPILOT_PROVIDER_BASE_URL": f"{self.model_url}/v1",
            "COPILOT_PROVIDER_API_KEY": "made-up",
            "COPILOT_PROVIDER_WIRE_API": "responses",
            "COPILOT_MODEL": "gpt-5-mini",
            "OTEL_INSTRUMENTATION_GENAI_CAPTURE_MESSAGE_CONTENT": "true",
        }

    def tools(self) -> play.Tools:
        task = {"name": "count", "description": "Count", "prompt": play.TASK, "agent_type": "general-purpose"}
        return play.Tools(
            read=ToolCall("view", {"path": str(self.project / play.FILE)}),
            read_missing=ToolCall("view", {"path": str(self.project / "missing.txt")}),
            track=ToolCall("depot-track", {"order": "A-17"}),
            delegate=[ToolCall("task", task | {"mode": "sync"})],
        )

    def command(self, prompt: str, first: bool) -> list[str]:
        resume = [] if first else ["--continue"]
        return [str(PACKAGES / ".bin" / "copilot"), "--allow-all-tools", *resume, "-p", prompt]


class QwenCode(Agent):
    package = "@qwen-code/qwen-code"
    noise = r"qwen-code\.(config|auth|ripgrep_fallback)|session\..*"

    def configure(self) -> dict[str, str]:
        settings = {
            "general": {"enableAutoUpdate": False},
            "privacy": {"usageStatisticsEnabled": False},
            "security": {"auth": {"selectedType": "openai"}},
            "memory": {"enableManagedAutoMemory": False},
            "mcpServers": {"depot": MCP_SERVER | {"alwaysLoadTools": True}},
            "telemetry": {"enabled": True, "target": "local", "otlpProtocol": "http", "otlpEndpoint": self.sink_url},
        }
        self.write(".qwen/settings.json", settings)
        return {"OPENAI_MODEL": "gpt-5-mini"}

    def tools(self) -> play.Tools:
        task = {"description": "Count", "prompt": play.TASK, "subagent_type": "general-purpose"}
        return play.Tools(
            read=ToolCall("read_file", {"file_path": str(self.project / play.FILE)}),
            read_missing=ToolCall("read_file", {"file_path": str(self.project / "missing.txt")}),
            track=ToolCall("mcp__depot__track", {"order": "A-17"}),
            delegate=[ToolCall("agent", task | {"run_in_background": False})],
        )

    def command(self, prompt: str, first: bool) -> list[str]:
        resume = [] if first else ["--continue"]
        return [str(PACKAGES / ".bin" / "qwen"), "--approval-mode", "yolo", *resume, "-p", prompt]


class OpenCode(Agent):
    package = "opencode-ai"
    counts_attempts = True
    noise = r".*"
    has_internal_spans = True

    def configure(self) -> dict[str, str]:
        settings = {
            "autoupdate": False,
            "share": "disabled",
            "model": "anthropic/claude-sonnet-4-5",
            "provider": {"anthropic": {"options": {"baseURL": f"{self.model_url}/v1"}}},
            "mcp": {"depot": {"type": "local", "command": [MCP_SERVER["command"], *MCP_SERVER["args"]]}},
            "experimental": {"openTelemetry": True},
        }
        self.write(".config/opencode/opencode.json", settings)
        return {
            "OPENCODE_DISABLE_MODELS_FETCH": "1",
            "OPENCODE_DISABLE_DEFAULT_PLUGINS": "1",
            "OPENCODE_DISABLE_LSP_DOWNLOAD": "1",
            "npm_config_offline": "true",
            # `opencode run` ends without sending the spans that wait for the next batch.
            "OTEL_BSP_SCHEDULE_DELAY": "10",
        }

    def tools(self) -> play.Tools:
        return play.Tools(
            read=ToolCall("read", {"filePath": str(self.project / play.FILE)}),
            read_missing=ToolCall("read", {"filePath": str(self.project / "missing.txt")}),
            track=ToolCall("depot_track", {"order": "A-17"}),
            delegate=[ToolCall("task", {"description": "Count", "prompt": play.TASK, "subagent_type": "general"})],
        )

    def command(self, prompt: str, first: bool) -> list[str]:
        program = next(PACKAGES.glob("opencode-*-*/bin/opencode"))
        return [str(program), "run", *([] if first else ["--continue"]), prompt]
