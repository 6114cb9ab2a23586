import time

import litellm
from opentelemetry import trace

from apps.sdks import chat_loop
from scenario import Turn

litellm.suppress_debug_info = True
litellm.callbacks = ["otel"]


def ask(turn: Turn) -> None:
    with trace.get_tracer("shop").start_as_current_span("answer"):
        chat_loop(litellm.completion, turn.litellm_model, turn)
        time.sleep(0.5)  # LiteLLM writes its spans from another thread.
