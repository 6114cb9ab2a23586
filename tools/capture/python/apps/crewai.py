from crewai import LLM, Agent, Crew, Task
from crewai.tools import tool

from scenario import INSTRUCTIONS, Turn, lookup_order


def ask(turn: Turn) -> None:
    llm = LLM(model=turn.litellm_model, stream=turn.stream)
    agent = Agent(
        role="shop", goal="Help", backstory=INSTRUCTIONS, llm=llm, tools=[tool(lookup_order)], max_retry_limit=0
    )
    Crew(agents=[agent], tasks=[Task(description=turn.question, expected_output="A line", agent=agent)]).kickoff()
