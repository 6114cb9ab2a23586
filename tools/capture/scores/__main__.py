"""Runs real evaluation tools against the built collector, and keeps what they sent. Run `make capture-scores`."""

import argparse
import http.client
import json
import socket
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from kit import shop
from kit.calls import Reply, Request
from kit.environment import clean_environment
from kit.loopback import Exchange, Json
from kit.models import ModelServer
from kit.scrub import foreign_prose, scrub
from kit.sink import Sink, as_otlp_json

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[2]
PATIENCE_SECONDS = 900
JUDGE = "gpt-4o-mini"
# The last two are what promptfoo would run or load, were they not made harmless.
CASES = """id,input,expected
order-1,Where is order 1?,Monday
order-2,Where is order 2?,Monday
template,Is {{ 6 * 7 }} {% if %},{{ 'Mon' + 'day' }}
file,file://missing.txt,file://missing.js
"""
OUR_WORDS = [r"Where is order \d+\?", shop.ANSWER, "The answer names a day"]


@dataclass
class Run:
    program: str
    packages: list[str]
    about: str
    loads_dataset: bool = False


RUNS = {
    "langfuse-python": Run(
        "langfuse_sdk.py", ["langfuse"], "Scores of a trace, a span and a session, and an experiment."
    ),
    "langfuse-node": Run("langfuse_sdk.mjs", ["@langfuse/client"], "Scores as score-create events."),
    "pydantic-evals": Run(
        "pydantic_evals_run.py", ["pydantic-evals", "logfire"], "An experiment with a judge, in one trace.", True
    ),
    "promptfoo": Run(
        "promptfoo_run.mjs", ["promptfoo"], "A trace for each test, with a judge beneath its grader.", True
    ),
}


def script(request: Request) -> Reply:
    if request.model != JUDGE:
        return Reply("I do not know." if "order 2?" in json.dumps(request.body) else shop.ANSWER)
    passes = shop.ANSWER in json.dumps(request.body)
    return Reply(json.dumps({"reason": f"As I told {shop.PLANTED}", "pass": passes, "score": float(passes)}))


class Recorder(Sink):
    """Passes each request on to the collector, and its reply back. Like any sink, it refuses other hosts."""

    def __init__(self, collector_port: int) -> None:
        super().__init__()
        self.collector_port = collector_port
        self.sent: list[Json] = []

    def answer(self, exchange: Exchange, body: bytes) -> None:
        if not exchange.path.startswith("/"):
            return super().answer(exchange, body)
        content_type = exchange.headers.get("Content-Type", "")
        collector = http.client.HTTPConnection("127.0.0.1", self.collector_port)
        collector.request(exchange.command, exchange.path, body, {"Content-Type": content_type})
        reply = collector.getresponse()
        exchange.send(reply.status, reply.read(), reply.headers["Content-Type"])
        signal = exchange.path.rpartition("/")[2]
        if body and signal != "metrics":
            sent = json.loads(body) if "json" in content_type else as_otlp_json(signal, body)
            self.sent.append({"path": exchange.path, "body": sent})
        if reply.status >= 300:
            self.refused.append(f"{exchange.path} ({reply.status})")


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


@contextmanager
def collector(home: Path) -> Iterator[int]:
    """Yields the port of OTLP over HTTP, once the collector has exported CASES for each tool."""
    ports = {f"OBS_{name}": free_port() for name in ("OTLP_HTTP", "OTLP_GRPC", "DASHBOARD", "METRICS", "TELEMETRY")}
    environment = {name: f"127.0.0.1:{port}" for name, port in ports.items()} | {"OBS_DATA_DIR": str(home / "data")}
    with subprocess.Popen([ROOT / "bin/otelcol-genai"], env=environment, stderr=subprocess.DEVNULL) as process:
        try:
            while process.poll() is None:
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", ports["OBS_OTLP_HTTP"])) == 0:
                        break
                time.sleep(0.2)
            (home / "cases.csv").write_text(CASES)
            genaictl = [str(ROOT / "bin/genaictl"), "dataset"]
            subprocess.run([*genaictl, "import", "orders", "cases.csv"], cwd=home, env=environment, check=True)
            for form in ("promptfoo", "pydantic"):
                export = [*genaictl, "export", "orders", "--format", form, "-o", f"{form}.json"]
                subprocess.run(export, cwd=home, env=environment, check=True)
            yield ports["OBS_OTLP_HTTP"]
        finally:
            process.terminate()


def versions(packages: list[str]) -> str:
    pinned = dict(line.split("==") for line in (HERE / "requirements.txt").read_text().split())
    pinned |= json.loads((HERE / "package.json").read_text())["dependencies"]
    return ", ".join(f"{name}=={pinned[name]}" for name in packages)


def capture(run: Run, python: Path, node_folder: Path, folder: Path) -> None:
    with tempfile.TemporaryDirectory() as temporary:
        home = Path(temporary)
        with collector(home) as port, Recorder(port) as recorder, ModelServer(script) as model:
            environment = clean_environment(home, model.url, recorder.url) | {
                "LANGFUSE_BASE_URL": recorder.url,
                "LANGFUSE_PUBLIC_KEY": "made-up",
                "LANGFUSE_SECRET_KEY": "made-up",
                "OTEL_SERVICE_NAME": folder.name,
                "PLANTED": shop.PLANTED,
                "REPORT": str(home / "report.json"),
            }
            source = (HERE / run.program).read_text()
            is_node = run.program.endswith(".mjs")
            command = ["node", "--input-type=module", "-e", source] if is_node else [str(python), "-c", source]
            subprocess.run(
                command, cwd=node_folder if is_node else home, env=environment, timeout=PATIENCE_SECONDS, check=True
            )
        report = json.loads((home / "report.json").read_text())
    for address in recorder.refused:
        print(f"{folder.name}: refused a request for {address}")

    asked = json.dumps([call.request.body for call in model.served])
    if run.loads_dataset and not ("6 * 7" in asked and "missing.txt" in asked):
        raise ValueError("the model was not asked what the dataset says")
    prose = foreign_prose((call.request for call in model.served), OUR_WORDS)
    scrub(recorder.sent, prose, [python.parents[1], node_folder, home, HERE], [])
    expected = {
        "source": versions(run.packages),
        "about": run.about,
        "input_tokens": sum(call.usage.input for call in model.served if call.request.model != JUDGE),
        "judge_input_tokens": sum(call.usage.input for call in model.served if call.request.model == JUDGE),
        "planted": shop.PLANTED,
        "turns": report,
    }
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "expected.json").write_text(json.dumps(expected, indent=1) + "\n")
    lines = [json.dumps(request, separators=(",", ":")) + "\n" for request in recorder.sent]
    (folder / "requests.jsonl").write_text("".join(lines))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="RUN", help=f"of {', '.join(RUNS)}; all of them if none")
    parser.add_argument("--python", type=Path, required=True, help="one that has requirements.txt")
    parser.add_argument("--node-folder", type=Path, required=True, help="where package.json is installed")
    arguments = parser.parse_args()
    for name in arguments.names or RUNS:
        print(f"== {name}", flush=True)
        capture(RUNS[name], arguments.python, arguments.node_folder, ROOT / "testdata/scores" / name)


if __name__ == "__main__":
    main()
