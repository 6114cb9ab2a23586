"""Makes a capture small, and takes out the agent's own prompts and what describes the machine."""

import re
from pathlib import Path

from agents import play
from agents.agent import Agent
from kit import otlp
from kit.calls import Served
from kit.loopback import Json
from kit.scrub import CUT, foreign_prose, scrub

CUT_KEYS = [
    r"gen_ai\.(system_instructions|tool\.description|agent\.description)",
    r"ai\.prompt\.tools|ai\.request\.headers\..*|exception\.stacktrace|execution_summary|user\.id|installation\.id",
]
# Agents add these blocks to the user's messages. The tags stay, since a reader must tell them from the user's words.
BLOCKS = re.compile(r"<(session_context|system.reminder|current_datetime)>.*?</\1>", re.DOTALL)
NAMING_KEYS = ("event.name", "event.kind")
SYSTEM_MESSAGE = re.compile(r'("role":"system","content":")(?:[^"\\]|\\.)*')


def trim(agent: Agent, served: list[Served], signals: dict[str, list[Json]], folders: list[Path]) -> None:
    for holder in otlp.objects(signals["logs"]):
        if "logRecords" in holder:
            holder["logRecords"] = [record for record in holder["logRecords"] if not is_noise(agent, record)]
    if agent.has_internal_spans:
        drop_internal_spans(signals)
    for signal, member in (("logs", "logRecords"), ("traces", "spans")):
        signals[signal] = [request for request in signals[signal] if otlp.listed(request, member)]

    requests = signals["logs"] + signals["traces"]
    for holder in otlp.objects(requests):
        if holder.get("key") == "gen_ai.tool.definitions" and holder["value"].get("stringValue") != "[]":
            holder["value"] = {"stringValue": CUT}
        if "stringValue" in holder:
            text = BLOCKS.sub(rf"<\1>{CUT}</\1>", holder["stringValue"])
            holder["stringValue"] = SYSTEM_MESSAGE.sub(rf"\1{CUT}", text)
    resources = [holder["resource"] for holder in otlp.objects(requests) if "resource" in holder]
    # The process id says nothing of the machine, and tells one run of a session from the next.
    ids = [[pair for pair in resource["attributes"] if pair["key"] == "process.pid"] for resource in resources]
    ours = [re.escape(words) for words in (*play.OUR_WORDS, play.opening(play.QUESTION))]
    scrub(requests, foreign_prose((call.request for call in served), ours), folders, CUT_KEYS)
    for resource, pairs in zip(resources, ids, strict=True):
        resource["attributes"] += pairs


def is_noise(agent: Agent, record: Json) -> bool:
    names = [pair["value"]["stringValue"] for pair in record.get("attributes", []) if pair["key"] in NAMING_KEYS]
    return bool(agent.noise) and any(re.fullmatch(agent.noise, name) for name in names or [""])


def drop_internal_spans(signals: dict[str, list[Json]]) -> None:
    """Keeps the spans that have GenAI keys or a log record, and their ancestors."""
    spans = {span["spanId"]: span for span in otlp.listed(signals["traces"], "spans")}
    wanted = [record.get("spanId") for record in otlp.listed(signals["logs"], "logRecords")]
    for span_id, span in spans.items():
        if any(pair["key"].startswith(("gen_ai.", "ai.", "tool.")) for pair in span.get("attributes", [])):
            wanted.append(span_id)
    kept = set()
    for span_id in wanted:
        while span_id in spans and span_id not in kept:
            kept.add(span_id)
            span_id = spans[span_id].get("parentSpanId")
    for holder in otlp.objects(signals["traces"]):
        if "spans" in holder:
            holder["spans"] = [span for span in holder["spans"] if span["spanId"] in kept]
