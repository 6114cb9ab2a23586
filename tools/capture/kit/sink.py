"""Receives OTLP over HTTP, as protobuf or JSON, and keeps each request as OTLP JSON."""

import base64
import json
from typing import Any

from google.protobuf.json_format import MessageToDict
from opentelemetry.proto.collector.logs.v1.logs_service_pb2 import ExportLogsServiceRequest
from opentelemetry.proto.collector.metrics.v1.metrics_service_pb2 import ExportMetricsServiceRequest
from opentelemetry.proto.collector.trace.v1.trace_service_pb2 import ExportTraceServiceRequest

from kit.loopback import Exchange, Json, Server

MESSAGES: dict[str, Any] = {
    "traces": ExportTraceServiceRequest,
    "logs": ExportLogsServiceRequest,
    "metrics": ExportMetricsServiceRequest,
}


class Sink(Server):
    """Is also the programs' proxy, so that a request for another host is refused here, and noted."""

    def __init__(self) -> None:
        super().__init__()
        self.requests: dict[str, list[Json]] = {signal: [] for signal in MESSAGES}
        self.refused: list[str] = []

    def answer(self, exchange: Exchange, body: bytes) -> None:
        signal = exchange.path.rpartition("/v1/")[2]
        if not exchange.path.startswith("/") or signal not in MESSAGES:
            self.refused.append(exchange.path)
            exchange.send_json(403, {})
        elif "json" in exchange.headers.get("Content-Type", ""):
            self.requests[signal].append(json.loads(body))
            exchange.send_json(200, {})
        else:
            self.requests[signal].append(as_otlp_json(signal, body))
            exchange.send(200, b"", "application/x-protobuf")


def as_otlp_json(signal: str, protobuf: bytes) -> Json:
    request = MessageToDict(MESSAGES[signal].FromString(protobuf), use_integers_for_enums=True)
    _spell_ids_in_hex(request)
    return request


def _spell_ids_in_hex(value: object) -> None:
    """OTLP JSON has ids in hex, where protobuf's own JSON has base64."""
    if isinstance(value, list):
        for item in value:
            _spell_ids_in_hex(item)
    elif isinstance(value, dict):
        for key, member in value.items():
            if key in ("traceId", "spanId", "parentSpanId"):
                value[key] = base64.b64decode(member).hex()
            else:
                _spell_ids_in_hex(member)
