"""The ways to switch tracing on. Each returns what flushes it, and imports only what its set-ups install."""

import importlib
import os
from collections.abc import Callable
from contextvars import ContextVar
from importlib.metadata import entry_points
from importlib.util import find_spec

from opentelemetry import _logs, trace
from opentelemetry.exporter.otlp.proto.http._log_exporter import OTLPLogExporter
from opentelemetry.exporter.otlp.proto.http.trace_exporter import OTLPSpanExporter
from opentelemetry.sdk._logs import LoggerProvider
from opentelemetry.sdk._logs.export import BatchLogRecordProcessor
from opentelemetry.sdk.trace import TracerProvider
from opentelemetry.sdk.trace.export import BatchSpanProcessor

Flush = Callable[[], object]
SINK = os.environ["OTEL_EXPORTER_OTLP_ENDPOINT"]


def _flush_global() -> None:
    for provider in (trace.get_tracer_provider(), _logs.get_logger_provider()):
        if hasattr(provider, "force_flush"):
            provider.force_flush()


def plain() -> Flush:
    """The OpenTelemetry SDK alone."""
    traces, logs = TracerProvider(), LoggerProvider()
    traces.add_span_processor(BatchSpanProcessor(OTLPSpanExporter()))
    logs.add_log_record_processor(BatchLogRecordProcessor(OTLPLogExporter()))
    trace.set_tracer_provider(traces)
    _logs.set_logger_provider(logs)
    return _flush_global


def installed() -> Flush:
    """Every instrumentation that is installed, as the opentelemetry-instrument command would load them."""
    flush = plain()
    for entry in entry_points(group="opentelemetry_instrumentor"):
        entry.load()().instrument()
    return flush


def openllmetry() -> Flush:
    from traceloop.sdk import Traceloop

    Traceloop.init(app_name=os.environ["OTEL_SERVICE_NAME"], api_endpoint=SINK, telemetry_enabled=False)
    return _flush_global


def openlit() -> Flush:
    import openlit

    with open("prices.json", "w") as prices:  # Without a file it downloads its own.
        prices.write("{}")
    openlit.init(otlp_endpoint=SINK, pricing_json="prices.json", disable_metrics=True)
    return _flush_global


def logfire_sdks() -> Flush:
    import logfire

    logfire.configure(send_to_logfire=False, console=False, metrics=False)
    logfire.instrument_openai()
    logfire.instrument_anthropic()
    logfire.instrument_google_genai()
    return logfire.force_flush


def logfire_openai_agents() -> Flush:
    import logfire

    logfire.configure(send_to_logfire=False, console=False, metrics=False)
    logfire.instrument_openai_agents()
    return logfire.force_flush


def laminar() -> Flush:
    from lmnr import Laminar

    port = int(SINK.rpartition(":")[2])
    Laminar.initialize(project_api_key="made-up", base_url="http://127.0.0.1", http_port=port, force_http=True)
    return Laminar.flush


def traceai() -> Flush:
    from traceai_google_genai import GoogleGenAIInstrumentor
    from traceai_openai import OpenAIInstrumentor

    flush = plain()
    for instrumentor in (OpenAIInstrumentor, GoogleGenAIInstrumentor):
        instrumentor().instrument()
    return flush


def mlflow() -> Flush:
    os.environ["OTEL_EXPORTER_OTLP_TRACES_ENDPOINT"] = f"{SINK}/v1/traces"
    del os.environ["OTEL_EXPORTER_OTLP_ENDPOINT"]
    import mlflow

    for flavor in ["langchain"] if find_spec("langchain") else ["openai", "anthropic", "gemini"]:
        importlib.import_module(f"mlflow.{flavor}").autolog()
    return mlflow.flush_trace_async_logging


def langfuse() -> Flush:
    from langchain_core.tracers.context import register_configure_hook
    from langfuse import Langfuse
    from langfuse.langchain import CallbackHandler

    client = Langfuse(public_key="made-up", secret_key="made-up", base_url=SINK)
    register_configure_hook(ContextVar("langfuse", default=CallbackHandler()), inheritable=True)  # noqa: B039
    return client.flush


def langsmith() -> Flush:
    os.environ.update(
        LANGSMITH_TRACING="true", LANGSMITH_OTEL_ENABLED="true", LANGSMITH_OTEL_ONLY="true", LANGSMITH_ENDPOINT=SINK
    )
    flush = plain()
    from langchain_core.tracers.langchain import wait_for_all_tracers

    return lambda: (wait_for_all_tracers(), flush())


def haystack() -> Flush:
    from haystack.tracing import enable_tracing
    from haystack_integrations.tracing.opentelemetry import OpenTelemetryTracer

    flush = plain()
    enable_tracing(OpenTelemetryTracer(trace.get_tracer("haystack")))
    return flush


def llamaindex() -> Flush:
    from llama_index.observability.otel import LlamaIndexOpenTelemetry

    service = os.environ["OTEL_SERVICE_NAME"]
    LlamaIndexOpenTelemetry(span_exporter=OTLPSpanExporter(), service_name_or_resource=service).start_registering()
    return _flush_global
