"""Prints the turn with the console exporter, saves it as Zipkin's JSON, and sends it to Phoenix."""

import json
import sys
from pathlib import Path

from openinference.instrumentation.openai import OpenAIInstrumentor
from opentelemetry.exporter.otlp.proto.http.trace_exporter import OTLPSpanExporter
from opentelemetry.exporter.zipkin.json.v2 import JsonV2Encoder
from opentelemetry.exporter.zipkin.node_endpoint import NodeEndpoint
from opentelemetry.sdk.resources import Resource
from opentelemetry.sdk.trace import TracerProvider
from opentelemetry.sdk.trace.export import ConsoleSpanExporter, SimpleSpanProcessor
from opentelemetry.sdk.trace.export.in_memory_span_exporter import InMemorySpanExporter

from saved import shop

folder, phoenix_url = Path(sys.argv[1]), sys.argv[2]
provider = TracerProvider(resource=Resource({"service.name": "shop"}))
memory = InMemorySpanExporter()
for exporter in (ConsoleSpanExporter(), memory, OTLPSpanExporter(f"{phoenix_url}/v1/traces")):
    provider.add_span_processor(SimpleSpanProcessor(exporter))
OpenAIInstrumentor().instrument(tracer_provider=provider)
tracer = provider.get_tracer("shop")


def find_order(order: str) -> str:
    attributes = {"openinference.span.kind": "TOOL", "tool.name": "find_order", "input.value": order}
    with tracer.start_as_current_span("find_order", attributes=attributes) as span:
        span.add_event("cache miss", {"shelf": 3})
        print(f"[INFO] looking for {{'order': '{order}'}}")
        return shop.find_order(order)


print("Starting the shop's assistant")
with tracer.start_as_current_span("support", attributes={"openinference.span.kind": "AGENT", "session.id": "s-1"}):
    print("Answer:", shop.answer(shop.QUESTION, find_order))

endpoint = NodeEndpoint()
endpoint.service_name = "shop"
spans = JsonV2Encoder(max_tag_value_length=4096).serialize(memory.get_finished_spans(), endpoint)
(folder / "zipkin.json").write_text(json.dumps(json.loads(spans)) + "\n")
