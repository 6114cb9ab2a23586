"""Has real tools save one scripted turn, as the test files of internal/otlpfile. Run `make capture-saved`."""

import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from kit.calls import Reply, Request, ToolCall, Usage
from kit.environment import clean_environment
from kit.models import ModelServer
from kit.sink import Sink

HERE = Path(__file__).resolve().parent
FOLDER = HERE.parents[2] / "internal/otlpfile/testdata"
PATIENCE_SECONDS = 900


def script(request: Request) -> Reply:
    if request.body["messages"][-1]["role"] == "tool":
        return Reply('It\'s in "Lyon" {café}.', usage=Usage(180, 30, cache_read=100))
    return Reply(tool_calls=[ToolCall("find_order", {"order": "A-17"})], usage=Usage(120, 15))


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


def await_port(port: int, server: subprocess.Popen[bytes]) -> None:
    for _ in range(PATIENCE_SECONDS):
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0 or server.poll() is not None:
                return
        time.sleep(1)


def capture(python: str, node_folder: Path, home: Path, environment: dict[str, str]) -> None:
    def run(*command: str | Path, folder: Path = home) -> bytes:
        return subprocess.check_output(command, cwd=folder, env=environment, timeout=PATIENCE_SECONDS)

    program = (HERE / "console.mjs").read_text()
    (FOLDER / "javascript.log").write_bytes(run("node", "--input-type=module", "-e", program, folder=node_folder))
    run(python, "-m", "saved.with_mlflow", FOLDER)

    port = free_port()
    url = f"http://127.0.0.1:{port}"
    settings = {"PHOENIX_HOST": "127.0.0.1", "PHOENIX_PORT": str(port), "PHOENIX_GRPC_PORT": str(free_port())}
    command = [python, "-m", "phoenix.server.main", "serve"]
    with subprocess.Popen(command, cwd=home, env=environment | settings) as phoenix:
        try:
            await_port(port, phoenix)
            (FOLDER / "python.log").write_bytes(run(python, "-m", "saved.with_opentelemetry", FOLDER, url))
            run(python, "-m", "saved.from_phoenix", FOLDER, url)
        finally:
            phoenix.terminate()

    for path in FOLDER.glob("mlflow*"):
        text = path.read_text()
        for private in (str(home), str(HERE.parent)):
            text = text.replace(private, "/home/shop").replace(private.replace("/", "\\/"), "/home/shop")
        path.write_text(text)


def main() -> None:
    with ModelServer(script) as models, Sink() as sink, tempfile.TemporaryDirectory() as home:
        environment = clean_environment(Path(home), models.url, sink.url) | {
            "PYTHONPATH": str(HERE.parent),
            "MLFLOW_DISABLE_TELEMETRY": "true",
            "PHOENIX_TELEMETRY_ENABLED": "false",
            "PHOENIX_ALLOW_EXTERNAL_RESOURCES": "false",
        }
        # MLflow would send to this instead of its own store.
        del environment["OTEL_EXPORTER_OTLP_ENDPOINT"]
        capture(sys.argv[1], Path(sys.argv[2]), Path(home), environment)


if __name__ == "__main__":
    main()
