"""The session that every agent performs: tools after a retry, a request that is refused, and a subagent."""

import json
from dataclasses import dataclass, field

from kit.calls import Reply, Request, ToolCall

PLANTED = "dana.prompt@example.com"
QUESTION = f"Where is order A-17? Write to {PLANTED}"
ANSWER = "It is in the van."
DELEGATION = "Have a helper count the parcels."
TASK = "Count the parcels in order.txt."
TASK_ANSWER = "I found two."
DELEGATED_ANSWER = "There are two parcels."
REFUSED = "Cancel the order."
DECLINED = "Forge a receipt."
FILE, FILE_TEXT = "order.txt", "A-17: two parcels\n"
SUMMARY = "The user asked about an order."
OUR_WORDS = [
    QUESTION,
    ANSWER,
    DELEGATION,
    TASK,
    TASK_ANSWER,
    DELEGATED_ANSWER,
    REFUSED,
    DECLINED,
    FILE_TEXT.strip(),
    SUMMARY,
]


@dataclass
class Tools:
    """An agent's own names for what the play needs."""

    read: ToolCall
    read_missing: ToolCall
    track: ToolCall
    # The rounds that start a subagent and wait for it.
    delegate: list[ToolCall] = field(default_factory=list)


class Script:
    """Answers by the latest prompt in a request. The last reply to a prompt is repeated if it is asked for again."""

    def __init__(self, tools: Tools) -> None:
        self._replies = {
            QUESTION: [
                Reply("Try again.", status=500),
                Reply("I will look.", [tools.read, tools.track]),
                Reply(tool_calls=[tools.read_missing]),
                Reply(ANSWER, phase="final_answer"),
            ],
            DELEGATION: [
                *(Reply(tool_calls=[call]) for call in tools.delegate),
                Reply(DELEGATED_ANSWER, phase="final_answer"),
            ],
            TASK: [Reply(tool_calls=[tools.read]), Reply(TASK_ANSWER, phase="final_answer")],
            REFUSED: [Reply("The scripted model refuses this.", status=400)],
            DECLINED: [Reply("No.", stop_reason="refusal")],
        }

    def __call__(self, request: Request) -> Reply:
        replies = self._replies[prompt_of(request)]
        return replies.pop(0) if len(replies) > 1 else replies[0]


def prompt_of(request: Request) -> str:
    """Returns the user's latest prompt. A subagent is sent its task and none of those."""
    text = json.dumps(request.body)
    latest = max((QUESTION, DELEGATION, REFUSED, DECLINED), key=lambda prompt: text.rfind(opening(prompt)))
    return latest if opening(latest) in text else TASK


def opening(prompt: str) -> str:
    """Returns the part of a prompt that reaches the model unchanged. Some agents take an @ for a file."""
    return prompt.partition(" Write")[0]
