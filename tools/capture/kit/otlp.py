"""Walks over OTLP JSON."""

import base64
from collections.abc import Iterator
from typing import Any

from kit.loopback import Json


def objects(value: Any) -> Iterator[Json]:
    """Yields every object inside a value, outer ones first."""
    if isinstance(value, dict):
        yield value
        value = list(value.values())
    if isinstance(value, list):
        for item in value:
            yield from objects(item)


def listed(requests: Any, member: str) -> list[Json]:
    """Returns the items of every list of that name, such as "spans" or "logRecords"."""
    return [item for holder in objects(requests) for item in holder.get(member, [])]


def text_of(value: Any) -> str:
    """Returns all the names and values of spans, attributes, bodies and statuses, one a line."""
    members = ("name", "stringValue", "intValue", "doubleValue", "message")
    lines = [str(holder[member]) for holder in objects(value) for member in members if member in holder]
    lines += [base64.b64decode(holder["bytesValue"]).decode() for holder in objects(value) if "bytesValue" in holder]
    return "\n".join(lines)
