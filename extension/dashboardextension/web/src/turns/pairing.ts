import { diffArrays } from "diff";
import type { Schemas } from "../api/types";

type Message = Schemas["Message"];
export type MessagePair = [Message | undefined, Message | undefined];

const MAX_EDITS = 500;

function kindOf({ role, tool_name, tool_calls = [] }: Message): string {
  return JSON.stringify([role, tool_name, tool_calls.length > 0]);
}

/** Puts messages of the same kind side by side, in order. One that the other turn lacks stands alone. */
export function pairMessages(a: Message[], b: Message[]): MessagePair[] {
  const changes = diffArrays(a.map(kindOf), b.map(kindOf), { maxEditLength: MAX_EDITS });
  if (!changes) return Array.from({ length: Math.max(a.length, b.length) }, (_, index) => [a[index], b[index]]);
  let [left, right] = [0, 0];
  return changes.flatMap(({ value, added, removed }) =>
    value.map((): MessagePair => [added ? undefined : a[left++], removed ? undefined : b[right++]]),
  );
}

/** Messages whose content was not captured are never called the same. */
export function saySame([a, b]: MessagePair): boolean {
  const said = ({ text, reasoning, tool_calls = [] }: Message) =>
    JSON.stringify([text, reasoning, tool_calls.map((call) => [call.name, call.arguments])]);
  const unknown = (message: Message) => message.omitted || message.attachments?.length;
  return a !== undefined && b !== undefined && !unknown(a) && !unknown(b) && said(a) === said(b);
}
