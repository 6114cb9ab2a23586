from llama_index.core.agent.workflow import FunctionAgent
from llama_index.llms.anthropic import Anthropic
from llama_index.llms.google_genai import GoogleGenAI
from llama_index.llms.openai import OpenAI

from scenario import INSTRUCTIONS, Turn, lookup_order


async def ask(turn: Turn) -> None:
    if turn.provider == "gemini":
        llm = GoogleGenAI(model=turn.model, api_key="made-up", max_tokens=9000, context_window=100_000)
    elif turn.provider == "anthropic":
        llm = Anthropic(model=turn.model)
    else:
        llm = OpenAI(model=turn.model, additional_kwargs={"stream_options": {"include_usage": True}})
    await FunctionAgent(llm=llm, tools=[lookup_order], system_prompt=INSTRUCTIONS, streaming=turn.stream).run(
        turn.question
    )
