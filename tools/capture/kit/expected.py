"""Works out what each turn's record must say, from the model server's ledger.

Telemetry is consulted for two things only: which trace was open when a call was served, and whether a served
value is anywhere in it. What a sender never sent cannot be expected.
"""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field

from kit import otlp, shop
from kit.calls import Served, Usage
from kit.loopback import Json
from kit.setups import Setup


@dataclass
class Trace:
    id: str
    start_ns: int
    end_ns: int
    text: str
    calls: list[Served] = field(default_factory=list)

    def holds(self, count: Callable[[Usage], int]) -> bool:
        """Reports whether the trace has a count of every answered call, or their sum."""

        def has(number: int) -> bool:
            return re.search(rf"(?<![\w.-]){number}(?![\w-])", self.text) is not None

        counts = [count(call.usage) for call in self.calls if call.usage_sent]
        return all(map(has, counts)) or has(sum(counts))


def expectations(setup: Setup, turns: list[shop.Turn], served: list[Served], requests: list[Json]) -> Json:
    """Returns the members of expected.json that depend on the run."""
    traces = _traces(requests)
    by_order = {turn.order: turn for turn in turns}
    turn_of = {call.id: by_order[order] for call, order in zip(served, shop.orders_of(served), strict=True)}
    notes: dict[str, list[str]] = defaultdict(list)
    for call in served:
        open_traces = [trace for trace in traces if trace.start_ns <= call.time_ns <= trace.end_ns]
        turn = turn_of[call.id]
        if len(open_traces) > 1:
            open_traces = [trace for trace in open_traces if call.request.model in trace.text] or open_traces
        if len(open_traces) > 1:
            raise ValueError(f"{_label(turn)}: {len(open_traces)} traces were open during one call")
        if open_traces:
            open_traces[0].calls.append(call)
        else:
            notes["A call is in no trace"].append(_label(turn))

    records, threads, labels = {}, {}, {}
    opened: set[int] = set()
    for trace in (trace for trace in traces if trace.calls):
        turn = turn_of[trace.calls[0].id]
        counts, unsent = _counts(trace)
        want = _record(setup, turn, trace) | counts
        # A sender that gives each call a trace has the question, in later ones, only as history.
        if turn.order not in opened:
            want |= _thread(turn, trace)
        opened.add(turn.order)
        if unsent:
            notes["Not sent: " + ", ".join(unsent)].append(_label(turn))
        for fault in setup.faults:
            if re.search(fault["turns"], _label(turn)):
                notes[f"Left out: {fault['members']}. {fault['why']}"].append(_label(turn))
                want = {key: value for key, value in want.items() if key not in fault["members"].split(", ")}
        thread = {key: want.pop(key) for key in ("question_has", "answer_starts") if key in want}
        if "question_has" in thread:
            threads[trace.id] = thread
        records[trace.id], labels[trace.id] = want, _label(turn)
    return {
        "turns": labels,
        "traces": records,
        "threads": threads,
        "planted": [shop.PLANTED] if any(shop.PLANTED in trace.text for trace in traces) else [],
        "notes": " ".join(f"{note} ({', '.join(dict.fromkeys(where))})." for note, where in notes.items()),
    }


def _label(turn: shop.Turn) -> str:
    return f"{turn.provider} {turn.mode}"


def _traces(requests: list[Json]) -> list[Trace]:
    spans = defaultdict(list)
    for span in otlp.listed(requests, "spans"):
        spans[span["traceId"]].append(span)
    logs = otlp.listed(requests, "logRecords")
    traces = [
        Trace(
            trace_id,
            min(int(span["startTimeUnixNano"]) for span in own),
            max(int(span["endTimeUnixNano"]) for span in own),
            otlp.text_of(own + [record for record in logs if record.get("traceId") == trace_id]),
        )
        for trace_id, own in spans.items()
    ]
    return sorted(traces, key=lambda trace: trace.start_ns)


def _record(setup: Setup, turn: shop.Turn, trace: Trace) -> Json:
    tools = [{"name": tool.name} for call in trace.calls for tool in call.reply.tool_calls if setup.tool_spans]
    record: Json = {"model_calls": len(trace.calls), "tool_calls": len(tools)}
    if turn.mode == "refused":
        record |= {"status": "error", "failure": "no_answer"}
    elif turn.mode == "tool-fails" and tools:
        tools[0]["status"] = "error"
        record |= {"status": "error", "failure": "inside" if len(trace.calls) > 1 else "no_answer"}
    else:
        record["status"] = "ok"
    if tools:
        record["tools"] = tools
    names = {call.model if call.model in trace.text else call.request.model for call in trace.calls}
    if all(name in trace.text for name in names):
        record["models"] = sorted(names)
        # Gemini has three names in the conventions, and a sender may not know which of them it reached.
        if turn.provider != "gemini":
            record["provider"] = "anthropic" if turn.provider == "anthropic" else "openai"
    return record


def _counts(trace: Trace) -> tuple[Json, list[str]]:
    """Returns the token counts to expect, and the names of those that were served and not sent."""
    usages = [call.usage for call in trace.calls if call.usage_sent]
    if not usages:
        return {}, []
    holds = trace.holds
    uncached = holds(lambda u: u.input - u.cache_read - u.cache_write)
    visible = holds(lambda u: u.output - u.reasoning)
    known = {
        "cache_read": holds(lambda u: u.cache_read),
        "cache_write": holds(lambda u: u.cache_write) or not any(u.cache_write for u in usages),
        "reasoning": holds(lambda u: u.reasoning) or (visible and holds(lambda u: u.input + u.output)),
    }
    known["input"] = holds(lambda u: u.input) or (uncached and known["cache_read"] and known["cache_write"])
    reasoning_twice = holds(lambda u: u.output + u.reasoning)
    known["output"] = holds(lambda u: u.output) or ((visible or reasoning_twice) and known["reasoning"])
    if not (known["input"] or known["output"] or uncached or visible):
        return {"input_tokens": None, "output_tokens": None}, ["usage"]

    counts: Json = {}
    unsent = []
    for name in ("input", "output", "cache_read", "cache_write", "reasoning"):
        total = sum(getattr(usage, name) for usage in usages)
        if total and known[name]:
            counts[f"{name}_tokens"] = total
        elif total:
            unsent.append(f"{name}_tokens")
    if all(call.request.model in trace.text for call in trace.calls):
        counts["unpriced_calls"] = 0
    return counts, unsent


def _thread(turn: shop.Turn, trace: Trace) -> Json:
    wanted = {"question_has": turn.opening, "answer_starts": shop.ANSWER}
    return {member: words for member, words in wanted.items() if words in trace.text}
