from google.adk.agents import Agent
from google.adk.agents.run_config import RunConfig, StreamingMode
from google.adk.runners import InMemoryRunner
from google.genai import types

from scenario import INSTRUCTIONS, Turn, lookup_order


async def ask(turn: Turn) -> None:
    model = turn.model
    if turn.provider != "gemini":
        from google.adk.models.lite_llm import LiteLlm

        model = LiteLlm(turn.litellm_model)
    runner = InMemoryRunner(Agent(name="shop", model=model, instruction=INSTRUCTIONS, tools=[lookup_order]))
    session = await runner.session_service.create_session(app_name=runner.app_name, user_id="dana")
    config = RunConfig(streaming_mode=StreamingMode.SSE if turn.stream else StreamingMode.NONE)
    question = types.Content(role="user", parts=[types.Part(text=turn.question)])
    async for _ in runner.run_async(user_id="dana", session_id=session.id, new_message=question, run_config=config):
        pass
