"""Plays the turns in $TURNS: main.py APP TRACING."""

import asyncio
import contextvars
import importlib
import inspect
import json
import os
import sys
import time
import traceback
from typing import Any

import tracing
from scenario import Turn

# Defaults that would call home or download something, and the conventions' switches for content.
SETTINGS = {
    "AGNO_TELEMETRY": "false",
    "ANONYMIZED_TELEMETRY": "false",
    "CREWAI_DISABLE_TELEMETRY": "true",
    "CREWAI_DISABLE_VERSION_CHECK": "true",
    "CREWAI_TRACING_ENABLED": "false",
    "HAYSTACK_TELEMETRY_ENABLED": "false",
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "ORT_DISABLE_TELEMETRY": "1",
    "TRACELOOP_TELEMETRY": "false",
    "FASTMCP_CHECK_FOR_UPDATES": "off",
    "OTEL_SEMCONV_STABILITY_OPT_IN": "gen_ai_latest_experimental",
    "OTEL_INSTRUMENTATION_GENAI_CAPTURE_MESSAGE_CONTENT": "SPAN_ONLY",
}


def stay_on_loopback(event: str, arguments: tuple[Any, ...]) -> None:
    """Stops the libraries that ignore the proxy settings."""
    if event == "socket.getaddrinfo":
        host = arguments[0]
    elif event == "socket.connect" and isinstance(arguments[1], tuple):
        host = arguments[1][0]
    else:
        return
    if host not in ("127.0.0.1", b"127.0.0.1", "localhost", None):
        raise OSError(f"a capture talks to loopback only, not to {host}")


def main(app: str, tracing_name: str) -> None:
    sys.addaudithook(stay_on_loopback)
    os.environ.update(SETTINGS | dict(os.environ))
    flush = getattr(tracing, tracing_name)()
    ask = importlib.import_module(f"apps.{app}").ask
    with asyncio.Runner() as runner:
        for members in json.loads(os.environ["TURNS"]):
            # Each turn has a context of its own, because some libraries leave their span current.
            try:
                if inspect.iscoroutinefunction(ask):
                    runner.run(ask(Turn(**members)), context=contextvars.copy_context())
                else:
                    contextvars.copy_context().run(ask, Turn(**members))
            except Exception as error:  # noqa: BLE001
                # Failing is part of the play; only a failure that was not scripted is worth showing.
                if "scripted model refuses" not in str(error) and "database is down" not in str(error):
                    traceback.print_exc()
            # Some libraries end their spans in the background, which must not reach into the next turn.
            time.sleep(0.1)
            runner.run(asyncio.sleep(0.2))
    flush()


if __name__ == "__main__":
    main(*sys.argv[1:])
