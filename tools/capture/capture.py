"""Runs set-ups against the scripted model, and writes a golden case for each."""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from kit import shop
from kit.calls import Served
from kit.environment import clean_environment
from kit.expected import expectations
from kit.loopback import Json
from kit.models import ModelServer
from kit.scrub import foreign_prose, scrub
from kit.setups import HERE, Program, Setup, install, read_setups
from kit.sink import Sink

TIMEOUT_SECONDS = 900
OUR_WORDS = [
    rf"Where is order \d+\?( Write to {shop.PLANTED})?",
    r"Order \d+ left the warehouse\.",
    r"The order database is down\.",
    shop.INSTRUCTIONS,
    shop.TOOL_DESCRIPTION,
    shop.ANSWER,
]


@dataclass
class Capture:
    served: list[Served]
    requests: dict[str, list[Json]]
    home: Path


def run(setup: Setup, program: Program) -> Capture:
    turns = shop.turns(setup.providers, setup.modes)
    with tempfile.TemporaryDirectory() as home, ModelServer(shop.Script()) as model, Sink() as sink:
        environment = clean_environment(Path(home), model.url, sink.url) | setup.environment
        environment["OTEL_SERVICE_NAME"] = setup.name
        environment["TURNS"] = json.dumps([turn.for_program() for turn in turns])
        subprocess.run(
            program.command, env=environment, cwd=home, stdin=subprocess.DEVNULL, timeout=TIMEOUT_SECONDS, check=True
        )
    for address in sorted({*sink.refused, *model.unknown_paths}):
        print(f"{setup.name}: refused a request for {address}", file=sys.stderr)
    silent = {turn.order for turn in turns} - set(shop.orders_of(model.served))
    if silent:
        raise ValueError(f"the model was never asked about orders {sorted(silent)}")
    if not sink.requests["traces"]:
        raise ValueError("no spans came")
    return Capture(model.served, sink.requests, Path(home))


def write_case(setup: Setup, program: Program, capture: Capture, work: Path, folder: Path) -> None:
    signals = {signal: capture.requests[signal] for signal in ("traces", "logs")}
    requests = signals["traces"] + signals["logs"]
    prose = foreign_prose((call.request for call in capture.served), OUR_WORDS)
    scrub(requests, prose, [work / setup.name, work, capture.home, HERE], setup.cut)
    expected = {"source": ", ".join(program.versions), "about": setup.about}
    expected |= expectations(setup, shop.turns(setup.providers, setup.modes), capture.served, requests)

    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    (folder / "expected.json").write_text(json.dumps(expected, indent=1) + "\n")
    for signal, sent in signals.items():
        if sent:
            lines = [json.dumps(request, separators=(",", ":")) + "\n" for request in sent]
            (folder / f"{signal}.jsonl").write_text("".join(lines))


def main() -> None:
    setups = read_setups()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="SETUP", help="a table of setups.toml; all of them if none")
    parser.add_argument("--work", type=Path, required=True, help="where packages are installed")
    parser.add_argument("--out", type=Path, required=True, help="where cases are written")
    parser.add_argument("--upgrade", action="store_true", help="pin the newest versions first")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(setups):
        parser.error(f"setups.toml has no {', '.join(sorted(unknown))}")

    work, failed = arguments.work.resolve(), []
    for name in arguments.names or setups:
        print(f"== {name}", flush=True)
        try:
            program = install(setups[name], work, arguments.upgrade)
            write_case(setups[name], program, run(setups[name], program), work, arguments.out / name)
        except (subprocess.SubprocessError, ValueError) as error:
            print(f"{name}: {error}", file=sys.stderr)
            failed.append(name)
    if failed:
        sys.exit(f"Not captured: {', '.join(failed)}")


if __name__ == "__main__":
    main()
