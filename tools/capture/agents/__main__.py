"""Runs coding agents against the scripted model, and writes a golden case for each run."""

import argparse
import json
import re
import shutil
import subprocess
import sys
import tempfile
import uuid
from dataclasses import dataclass
from pathlib import Path

from agents import play
from agents.agent import HERE, Agent
from agents.claude_code import ClaudeCode
from agents.codex import Codex
from agents.gemini_cli import GeminiCLI
from agents.others import CopilotCLI, OpenCode, QwenCode
from agents.trim import trim
from kit.calls import Served
from kit.environment import clean_environment
from kit.loopback import Exchange, Json
from kit.models import ModelServer
from kit.sink import Sink

TIMEOUT_SECONDS = 300


@dataclass
class Run:
    agent: type[Agent]
    about: str
    traced: bool = True
    request_ids: bool = True


RUNS = {
    "claude-code-logs": Run(ClaudeCode, "Log events without tool details.", traced=False),
    "claude-code-traced": Run(ClaudeCode, "Log events with tool details, and spans."),
    "claude-code-gateway": Run(ClaudeCode, "Log events and spans, with no request ids.", request_ids=False),
    "codex-logs": Run(Codex, "Log events in code mode, with replies.", traced=False),
    "codex-traced": Run(Codex, "Log events and the spans above them."),
    "gemini-cli-logs": Run(GeminiCLI, "The default: log events, and spans without content.", traced=False),
    "gemini-cli-traced": Run(GeminiCLI, "Log events, and spans with content and usage."),
    "copilot-cli": Run(CopilotCLI, "Spans, with a model provider of one's own."),
    "qwen-code": Run(QwenCode, "Spans, and log events with the content."),
    "opencode": Run(OpenCode, "The spans of the Vercel AI SDK, and those above them."),
}


class NumberedExchange(Exchange):
    def end_headers(self) -> None:
        self.send_header("request-id", f"req_{uuid.uuid4().hex[:12]}")
        super().end_headers()


def capture(run: Run, home: Path) -> tuple[Agent, list[Served], dict[str, list[Json]]]:
    with ModelServer(lambda request: agent.own_reply(request) or script(request)) as model, Sink() as sink:
        if run.request_ids:
            model.RequestHandlerClass = NumberedExchange
        agent = run.agent(home, model.url, sink.url, run.traced)
        script = play.Script(agent.tools())
        agent.write(f"project/{play.FILE}", play.FILE_TEXT)
        environment = clean_environment(home, model.url, sink.url) | agent.configure()
        for number, prompt in enumerate(agent.prompts()):
            ended = subprocess.run(
                agent.command(prompt, first=number == 0),
                env=environment,
                cwd=agent.project,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                text=True,
                timeout=TIMEOUT_SECONDS,
                check=False,
            )
            if ended.returncode != 0 and prompt not in (play.REFUSED, play.DECLINED):
                raise ValueError(f"{prompt!r} failed: {ended.stderr[-1000:]}")
    for address in sorted(set(sink.refused)):
        print(f"refused a request for {address}", file=sys.stderr)
    return agent, model.served, {signal: sink.requests[signal] for signal in ("traces", "logs")}


def summary(agent: Agent, served: list[Served]) -> Json:
    """Returns the session's totals, from what the server served."""
    answered = [call for call in served if call.reply.status == 200]
    # However often an agent repeats the refused request, it reports one failure.
    failures = 2 if agent.counts_attempts else 1
    totals = {
        "turns": len(agent.prompts()),
        "model_calls": len(answered) + failures,
        "tool_calls": sum(len(call.reply.tool_calls) for call in answered),
    }
    for name in ("input", "output", "cache_read", "cache_write", "reasoning"):
        if total := sum(getattr(call.usage, name) for call in answered):
            totals[f"{name}_tokens"] = total
    return totals


def write_case(run: Run, folder: Path) -> None:
    with tempfile.TemporaryDirectory() as home:
        agent, served, signals = capture(run, Path(home))
    # OpenCode also writes paths without their first slash.
    trim(agent, served, signals, [Path(home), Path(home).relative_to("/"), HERE])
    session = re.search(
        r'"(?:session|conversation|gen_ai\.conversation)\.id", "value": {"stringValue": "([^"]+)',
        json.dumps([signals["logs"], signals["traces"]]),
    )
    if session is None:
        raise ValueError("no telemetry names a session")
    expected = {
        "source": f"captured: {agent.version}",
        "about": run.about,
        "conversations": {session[1]: summary(agent, served)},
        "threads": {session[1]: {"question_has": play.opening(play.QUESTION), "answer_starts": play.DELEGATED_ANSWER}},
        "planted": [play.PLANTED],
    }
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    (folder / "expected.json").write_text(json.dumps(expected, indent=1) + "\n")
    for signal, requests in signals.items():
        if requests:
            lines = [json.dumps(request, separators=(",", ":")) + "\n" for request in requests]
            (folder / f"{signal}.jsonl").write_text("".join(lines))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="RUN", help=f"any of {', '.join(RUNS)}; all of them if none")
    parser.add_argument("--out", type=Path, required=True, help="where cases are written")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(RUNS):
        parser.error(f"there is no run {', '.join(sorted(unknown))}")
    failed = []
    for name in arguments.names or RUNS:
        print(f"== {name}", flush=True)
        try:
            write_case(RUNS[name], arguments.out / name)
        except (subprocess.SubprocessError, ValueError) as error:
            print(f"{name}: {error}", file=sys.stderr)
            failed.append(name)
    if failed:
        sys.exit(f"Not captured: {', '.join(failed)}")


if __name__ == "__main__":
    main()
