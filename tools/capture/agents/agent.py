"""What it takes to run one coding agent."""

import json
import sys
from abc import ABC, abstractmethod
from dataclasses import dataclass
from pathlib import Path

from agents import play
from kit.calls import Reply, Request

HERE = Path(__file__).parent
PACKAGES = HERE / "node_modules"
MCP_SERVER = {"command": sys.executable, "args": [str(HERE / "mcp_server.py")]}


@dataclass
class Agent(ABC):
    home: Path
    model_url: str
    sink_url: str
    traced: bool

    package = ""
    # Whether a failed request that is tried again is told of as a call of its own.
    counts_attempts = False
    # Log records whose name or kind matches are left out of the case.
    noise = ""
    # Whether it has so many internal spans that only those above a call are kept.
    has_internal_spans = False

    @property
    def project(self) -> Path:
        return self.home / "project"

    @property
    def version(self) -> str:
        return f"{self.package} {json.loads((PACKAGES / self.package / 'package.json').read_text())['version']}"

    def write(self, name: str, content: object) -> None:
        path = self.home / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(content if isinstance(content, str) else json.dumps(content))

    @abstractmethod
    def configure(self) -> dict[str, str]:
        """Writes the agent's settings, and returns its variables."""

    @abstractmethod
    def tools(self) -> play.Tools: ...

    @abstractmethod
    def command(self, prompt: str, first: bool) -> list[str]: ...

    def prompts(self) -> list[str]:
        return [play.QUESTION, play.REFUSED, play.DELEGATION]

    def own_reply(self, request: Request) -> Reply | None:
        """Answers a request that the agent makes for its own ends, such as a title or a summary."""
        return None if request.tool_names else Reply(play.SUMMARY)
