import json

from agents import play
from agents.agent import MCP_SERVER, PACKAGES, Agent
from kit.calls import Reply, Request, ToolCall


class Codex(Agent):
    package = "@openai/codex"
    noise = r"codex\.(startup_phase|guardian.*)|response\.(?!completed).*"
    has_internal_spans = True

    def configure(self) -> dict[str, str]:
        def exporter(signal: str) -> str:
            return f'{{ otlp-http = {{ endpoint = "{self.sink_url}/v1/{signal}", protocol = "json" }} }}'

        settings = f"""
            model_provider = "scripted"
            check_for_update_on_startup = false
            analytics.enabled = false
            feedback.enabled = false
            features.plugins = false
            # The script only has it read two files of the scratch folder.
            sandbox_mode = "danger-full-access"

            [model_providers.scripted]
            name = "scripted"
            base_url = "{self.model_url}/v1"
            env_key = "OPENAI_API_KEY"

            [mcp_servers.depot]
            command = {json.dumps(MCP_SERVER["command"])}
            args = {json.dumps(MCP_SERVER["args"])}
            required = true

            [otel]
            exporter = {exporter("logs")}
            trace_exporter = {exporter("traces") if self.traced else '"none"'}
            metrics_exporter = "none"
            log_user_prompt = true
            log_agent_responses = true
        """
        self.write(".codex/config.toml", settings)
        return {}

    def tools(self) -> play.Tools:
        def in_code(call: str) -> ToolCall:
            return ToolCall("exec", {}, text=f"text(await tools.{call});")

        task = {"task_name": "count", "message": play.TASK, "fork_turns": "none"}
        return play.Tools(
            read=in_code(f'exec_command({{cmd: "cat {play.FILE}"}})'),
            read_missing=in_code('exec_command({cmd: "cat missing.txt"})'),
            track=in_code('mcp__depot__track({order: "A-17"})'),
            delegate=[
                ToolCall("spawn_agent", task, namespace="collaboration"),
                ToolCall("wait_agent", {"timeout_ms": 30000}, namespace="collaboration"),
            ],
        )

    def command(self, prompt: str, first: bool) -> list[str]:
        resume = [] if first else ["resume", "--last"]
        return [str(PACKAGES / ".bin" / "codex"), "exec", "--skip-git-repo-check", *resume, prompt]

    def own_reply(self, request: Request) -> Reply | None:
        return None
