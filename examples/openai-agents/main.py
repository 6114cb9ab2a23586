"""An OpenAI Agents SDK agent with two tools, traced by OpenInference."""

import asyncio
import os
import uuid

from agents import Agent, Runner, SQLiteSession, function_tool
from openai import APIError
from openinference.instrumentation import using_session, using_user
from openinference.instrumentation.openai_agents import OpenAIAgentsInstrumentor
from opentelemetry.exporter.otlp.proto.http.trace_exporter import OTLPSpanExporter
from opentelemetry.sdk.resources import Resource
from opentelemetry.sdk.trace import TracerProvider
from opentelemetry.sdk.trace.export import BatchSpanProcessor

QUESTIONS = [
    "Where is order 1042, and have you more? I am pat@example.com.",
    "Can I return order 1042?",
    "Write a poem about teapots.",
]


@function_tool
def order_status(order: str) -> str:
    """Tells where an order is."""
    return f"Order {order}, a kettle, was sent on Monday."


@function_tool
def stock_level(product: str) -> str:
    """Tells how many of a product are in stock."""
    return f"7 of {product} are in stock."


async def main() -> None:
    provider = TracerProvider(resource=Resource.create({"service.name": "openai-agents"}))
    provider.add_span_processor(BatchSpanProcessor(OTLPSpanExporter()))
    # Being exclusive, it replaces the SDK's own upload of traces to OpenAI.
    OpenAIAgentsInstrumentor().instrument(tracer_provider=provider, exclusive_processor=True)

    agent = Agent(
        name="Shop assistant",
        instructions="You help the customers of a kitchen shop.",
        model=os.environ.get("MODEL", "gpt-5-mini"),
        tools=[order_status, stock_level],
    )
    session = SQLiteSession(str(uuid.uuid4()))
    with using_session(session.session_id), using_user("customer-17"):
        for question in QUESTIONS:
            try:
                print((await Runner.run(agent, question, session=session)).final_output)
            except APIError as error:
                print("The model call failed:", error)


if __name__ == "__main__":
    asyncio.run(main())
