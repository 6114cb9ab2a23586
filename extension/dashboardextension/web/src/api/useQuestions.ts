import { useEffect, useRef, useState } from "preact/hooks";
import { poll } from "./client";
import type { Turn } from "./types";

const BATCH = 50;
const MIN_PAUSE_MS = 500;
// The pause after a request, as a multiple of its time, so that a busy tail leaves the collector mostly free.
const REST = 4;
const TIMEOUT_MS = 30_000;
// A question is found by reading all of a turn's spans.
const MAX_SPANS = 1000;
const MAX_REMEMBERED = 20_000;

/** By trace id: the question, or the number of spans that the turn had when it showed none. */
const known = new Map<string, string | number>();

function unasked({ trace_id, span_count }: Turn): boolean {
  const found = known.get(trace_id) ?? 0;
  return typeof found === "number" && found < span_count && span_count <= MAX_SPANS;
}

async function read(turns: Turn[]): Promise<void> {
  const { questions } = await poll("/turns/questions", TIMEOUT_MS, {
    trace_id: turns.map((turn) => turn.trace_id).join(),
  });
  if (known.size > MAX_REMEMBERED) known.clear();
  for (const { trace_id, span_count } of turns) known.set(trace_id, questions[trace_id] ?? span_count);
}

/** Gives what the user asked in each turn. One request is out at a time, however fast turns come. */
export function useQuestions(turns: readonly Turn[]): (turn: Turn) => string | undefined {
  const [, setRound] = useState(0);
  const asking = useRef(false);
  useEffect(() => {
    const batch = asking.current || document.hidden ? [] : turns.filter(unasked).slice(0, BATCH);
    if (batch.length === 0) return;
    asking.current = true;
    const redraw = () => setRound((round) => round + 1);
    const began = performance.now();
    read(batch)
      .then(redraw, () => {}) // the rows keep their names
      .then(() => {
        const pause = Math.max(MIN_PAUSE_MS, REST * (performance.now() - began));
        setTimeout(() => {
          asking.current = false;
          redraw();
        }, pause);
      });
  });
  return ({ trace_id }) => {
    const found = known.get(trace_id);
    return typeof found === "string" ? found : undefined;
  };
}
