"""Reads setups.toml, and installs what a set-up needs."""

import json
import re
import shutil
import subprocess
import sys
import tomllib
from dataclasses import dataclass, field
from pathlib import Path

HERE = Path(__file__).resolve().parent.parent
# Without the floor, uv takes an instrumentation of years ago so as to keep the newest SDK.
PYTHON_TRACING = [
    "opentelemetry-instrumentation>=0.55b0",
    "opentelemetry-sdk",
    "opentelemetry-exporter-otlp-proto-http",
]


@dataclass
class Setup:
    """A table of setups.toml. README.md says what each key means."""

    name: str
    about: str
    app: str
    packages: list[str]
    tracing: str = "installed"
    providers: list[str] = field(default_factory=lambda: ["openai", "anthropic", "gemini"])
    modes: list[str] = field(default_factory=lambda: ["whole", "stream", "refused"])
    environment: dict[str, str] = field(default_factory=dict)
    tool_spans: bool = True
    cut: list[str] = field(default_factory=list)
    faults: list[dict[str, str]] = field(default_factory=list)


@dataclass
class Program:
    command: list[str]
    versions: list[str]  # Of the set-up's own packages.


def read_setups() -> dict[str, Setup]:
    tables = tomllib.loads((HERE / "setups.toml").read_text())
    return {name: Setup(name, **table) for name, table in tables.items()}


def install(setup: Setup, work: Path, upgrade: bool) -> Program:
    installers = {"python": _install_python, "node": _install_node, "java": _install_java}
    return installers[setup.name.partition("-")[0]](setup, work, upgrade)


def _install_python(setup: Setup, work: Path, upgrade: bool) -> Program:
    lock, venv = HERE / "python" / "locks" / f"{setup.name}.txt", work / setup.name
    if upgrade or not lock.exists():
        command = ["uv", "pip", "compile", "-", "--quiet", "--no-header", "--no-annotate", "--python", sys.executable]
        wanted = "\n".join(setup.packages + PYTHON_TRACING)
        lock.write_text(subprocess.check_output(command, input=wanted, text=True))
    if not venv.exists():
        subprocess.check_call(["uv", "venv", "--quiet", "--python", sys.executable, venv])
    subprocess.check_call(["uv", "pip", "sync", "--quiet", "--python", venv, lock])
    names = {re.split(r"[\[<=>]", package)[0] for package in setup.packages}
    versions = [line for line in lock.read_text().splitlines() if line.partition("==")[0] in names]
    return Program([str(venv / "bin" / "python"), str(HERE / "python" / "main.py"), setup.app, setup.tracing], versions)


def _install_node(setup: Setup, work: Path, upgrade: bool) -> Program:
    """The set-ups share one package.json. They run from a copy, which keeps node_modules out of the linters' way."""
    sources, folder = HERE / "node", work / "node"
    lock = sources / "package-lock.json"
    current = (folder / "node_modules").exists() and (folder / lock.name).read_bytes() == lock.read_bytes()
    shutil.copytree(sources, folder, dirs_exist_ok=True)
    quietly = ["--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error"]
    if upgrade or not lock.exists():
        subprocess.check_call(["npm", "update", *quietly], cwd=folder)
        shutil.copy(folder / lock.name, lock)
    elif not current:
        subprocess.check_call(["npm", "ci", *quietly], cwd=folder)
    locked = json.loads(lock.read_text())["packages"]
    entries = {name: locked[f"node_modules/{name}"] for name in setup.packages}
    versions = [f"{entry.get('name', name)}@{entry['version']}" for name, entry in entries.items()]
    return Program(["node", str(folder / "main.mjs"), setup.app, setup.tracing], versions)


def _install_java(setup: Setup, work: Path, upgrade: bool) -> Program:
    """Versions are those of the app's pom.xml, which is upgraded by hand."""
    folder = work / "java" / setup.app
    shutil.copytree(HERE / "java", folder.parent, dirs_exist_ok=True)
    subprocess.check_call(["mvn", "--batch-mode", "--quiet", "package"], cwd=folder)
    pom = (folder / "pom.xml").read_text()
    versions = [f"{name} {version}" for name in setup.packages for version in re.findall(f"<{name}.version>(.*)<", pom)]
    jar = next(jar for name in ("app.jar", "quarkus-app/quarkus-run.jar") if (jar := folder / "target" / name).exists())
    return Program(["java", "-XX:TieredStopAtLevel=1", "-jar", str(jar)], versions)
