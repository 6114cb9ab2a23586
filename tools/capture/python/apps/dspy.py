import dspy

from scenario import INSTRUCTIONS, Turn, lookup_order


def ask(turn: Turn) -> None:
    program = dspy.ReAct(dspy.Signature("question -> answer", INSTRUCTIONS), tools=[lookup_order])
    with dspy.context(lm=dspy.LM(turn.litellm_model, cache=False, num_retries=0)):
        if turn.stream:
            list(dspy.streamify(program, async_streaming=False)(question=turn.question))
        else:
            program(question=turn.question)
