import type { Schemas, Turn } from "../../api/types";

/** What the turn's record holds for one span. */
export interface Counted {
  call?: Schemas["Call"];
  tool?: Schemas["Tool"];
  step?: Schemas["Step"];
}

export function countedBySpan({ calls, tools, steps }: Turn): Map<string, Counted> {
  return new Map<string, Counted>([
    ...steps.map((step) => [step.span_id, { step }] as const),
    ...tools.map((tool) => [tool.span_id, { tool }] as const),
    ...calls.map((call) => [call.span_id, { call }] as const),
  ]);
}

/** A call's cost, with the count that a total would have. A failed call that used nothing is not unpriced. */
export function pricedCall(call: Schemas["Call"]) {
  const usedNothing = call.status === "error" && (call.input_tokens ?? call.output_tokens) === undefined;
  return { ...call, unpriced_calls: call.cost_usd === null && !usedNothing ? 1 : 0 };
}
