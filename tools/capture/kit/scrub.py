"""Takes out of a capture what is not ours to commit: others' prompts, and what describes the machine."""

import base64
import re
import socket
import sys
from collections.abc import Iterable
from pathlib import Path

from kit import otlp
from kit.calls import Request
from kit.loopback import Json

MACHINE_KEYS = re.compile(r"(host|process|os|vcs)\..*|service\.instance\.id")
# A piece of a prompt has nothing that JSON or a repr would escape, so it is found however deeply it is quoted.
PIECE = re.compile(r"""[^\x00-\x1f"'\\<>&\x7f-\U0010ffff]{16,}""")
CUT = "(cut)"


def foreign_prose(requests: Iterable[Request], ours: list[str]) -> list[str]:
    """Returns the pieces of prose that the model was sent and that we did not write, longest first."""
    our_words = re.compile("|".join(ours))
    pieces: set[str] = set()
    for request in requests:
        for holder in otlp.objects(request.body):
            for text in (value for value in holder.values() if isinstance(value, str)):
                found = PIECE.findall(our_words.sub("\n", text))
                pieces.update(piece.strip(" :,[]{}") for piece in found if len(re.findall(r"\w+ ", piece)) >= 3)
    return sorted(pieces, key=lambda piece: (-len(piece), piece))


def scrub(requests: list[Json], prose: list[str], folders: list[Path], patterns: list[str]) -> None:
    """Changes OTLP JSON in place. Text that matches one of the patterns is cut too."""
    places = [str(folder) for folder in [*folders, Path(sys.base_prefix)]]
    host = re.compile(rf"\b{re.escape(socket.gethostname())}\b")

    def clean(text: str) -> str:
        text = _without_frames(text)
        for pattern in patterns:
            text = re.sub(pattern, CUT, text)
        for piece in prose:
            text = text.replace(piece, CUT)
        text = re.sub(rf"{re.escape(CUT)}(?:(?:\\+n|[\s.,:-])*{re.escape(CUT)})+", CUT, text)
        for place in places:
            text = text.replace(place, "/app")
        return host.sub("host", text)

    for holder in otlp.objects(requests):
        if "attributes" in holder:
            holder["attributes"] = [pair for pair in holder["attributes"] if not MACHINE_KEYS.fullmatch(pair["key"])]
        for member in ("stringValue", "message", "name"):
            if member in holder:
                holder[member] = clean(holder[member])
        if "bytesValue" in holder:
            text = base64.b64decode(holder["bytesValue"]).decode("latin-1")
            holder["bytesValue"] = base64.b64encode(clean(text).encode("latin-1")).decode()


def _without_frames(text: str) -> str:
    """Drops the frames of Python's, Java's and JavaScript's stack traces, which quote others' code."""
    text = re.sub(r'(^|\n)[ |]+File "[^\n]*(\n[ |]{4,}[^\n]*)*', "", text)
    text = re.sub(r'(\\+n)[ |]+File \\+".*?(?=\\n(?!   |  File))', "", text)
    return re.sub(r"(\n|\\+n)( {4}|\t+)at [^\n\\\"]*", "", text)
