import asyncio

from loguru import logger
from pipecat.adapters.schemas.function_schema import FunctionSchema
from pipecat.adapters.schemas.tools_schema import ToolsSchema
from pipecat.frames.frames import EndFrame, LLMRunFrame
from pipecat.pipeline.pipeline import Pipeline
from pipecat.pipeline.worker import PipelineParams, PipelineWorker
from pipecat.processors.aggregators.llm_context import LLMContext
from pipecat.processors.aggregators.llm_response_universal import LLMContextAggregatorPair
from pipecat.services.anthropic.llm import AnthropicLLMService
from pipecat.services.google.llm import GoogleLLMService
from pipecat.services.llm_service import FunctionCallParams
from pipecat.services.openai.llm import OpenAILLMService
from pipecat.workers.runner import WorkerRunner

from scenario import INSTRUCTIONS, TOOL_SCHEMA, Turn, lookup_order

logger.remove()
SERVICES = {"openai": OpenAILLMService, "anthropic": AnthropicLLMService, "gemini": GoogleLLMService}


async def look_up(call: FunctionCallParams) -> None:
    await call.result_callback(lookup_order(**call.arguments))


async def ask(turn: Turn) -> None:
    kind = SERVICES[turn.provider]
    llm = kind(api_key="made-up", settings=kind.Settings(model=turn.model, system_instruction=INSTRUCTIONS))
    llm.register_function(TOOL_SCHEMA["name"], look_up)
    tool = FunctionSchema(
        TOOL_SCHEMA["name"], TOOL_SCHEMA["description"], TOOL_SCHEMA["parameters"]["properties"], ["order"]
    )
    context = LLMContextAggregatorPair(LLMContext([{"role": "user", "content": turn.question}], ToolsSchema([tool])))
    worker = PipelineWorker(
        Pipeline([context.user(), llm, context.assistant()]),
        params=PipelineParams(enable_metrics=True, enable_usage_metrics=True),
        enable_tracing=True,
    )
    over = asyncio.Event()

    @context.assistant().event_handler("on_assistant_turn_stopped")
    async def answered(_: object, message: object) -> None:
        if getattr(message, "content", ""):
            over.set()

    @worker.event_handler("on_pipeline_error")
    async def failed(_: object, frame: object) -> None:
        if "refuses" in str(frame):
            over.set()

    async def talk() -> None:
        await worker.queue_frame(LLMRunFrame())
        try:
            await asyncio.wait_for(over.wait(), 30)
        finally:
            await worker.queue_frame(EndFrame())

    runner = WorkerRunner(handle_sigint=False)
    await runner.add_workers(worker)
    await asyncio.gather(runner.run(), talk())
