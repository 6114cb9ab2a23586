from langchain.agents import create_agent
from langchain.chat_models import init_chat_model

from scenario import INSTRUCTIONS, Turn, lookup_order


def ask(turn: Turn) -> None:
    provider = "google_genai" if turn.provider == "gemini" else turn.provider
    options = {"stream_usage": True} if provider == "openai" else {}
    model = init_chat_model(turn.model, model_provider=provider, **options)
    agent = create_agent(model, [lookup_order], system_prompt=INSTRUCTIONS)
    question = {"messages": [{"role": "user", "content": turn.question}]}
    if turn.stream:
        list(agent.stream(question, stream_mode="messages"))
    else:
        agent.invoke(question)
