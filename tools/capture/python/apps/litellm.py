import asyncio
from typing import Any

import litellm
from opentelemetry import trace

from apps.sdks import chat_loop
from scenario import Turn

litellm.suppress_debug_info = True
litellm.callbacks = ["otel"]


async def complete(**options: Any) -> Any:
    """Takes the asynchronous path, as LiteLLM's proxy does. Its second integration traces no other."""
    try:
        reply = await litellm.acompletion(**options)
        return [chunk async for chunk in reply] if options.get("stream") else reply
    finally:
        await asyncio.sleep(1)  # Spans are written in the background.


def ask(turn: Turn) -> None:
    with trace.get_tracer("shop").start_as_current_span("answer"):
        chat_loop(lambda **options: asyncio.run(complete(**options)), turn.litellm_model, turn)
