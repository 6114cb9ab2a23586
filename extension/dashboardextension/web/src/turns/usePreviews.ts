import { useEffect, useRef, useState } from "preact/hooks";
import { poll } from "../api/client";
import type { Turn } from "../api/types";
import { readTerm, splitTerms } from "../filter/syntax";
import { iso } from "../format/time";
import { terms } from "../state/scope";
import { can } from "../state/session";

export type Preview = Pick<Turn, "question" | "answer" | "hits" | "preview_cut">;

const BATCH = 50;
const MIN_PAUSE_MS = 250;
// The pause after a request, as a multiple of its time, so that a busy tail leaves the collector mostly free.
const REST = 2;
const TIMEOUT_MS = 30_000;
const RETRY_MS = 5000;
// Some SDKs send messages as log records, which come apart from the spans.
const LATE_CONTENT_MS = 20_000;
const MAX_REMEMBERED = 20_000;

/** By trace id: a preview, with the revision and the search that it was read for, and when. */
const known = new Map<string, { preview: Preview; revision: number; search: string; at: number }>();

function searchOf(filter: string): string {
  return splitTerms(filter)
    .filter((term) => readTerm(term).field === undefined && !readTerm(term).not)
    .join(" ");
}

async function read(turns: Turn[], search: string): Promise<void> {
  const reply = await poll("/turns", TIMEOUT_MS, {
    from: iso(Math.min(...turns.map(({ start }) => Date.parse(start)))),
    to: iso(Math.max(...turns.map(({ start }) => Date.parse(start))) + 1),
    filter: `trace_id:${turns.map((turn) => turn.trace_id).join()} ${search}`,
    preview: true,
    limit: BATCH,
  });
  if (known.size > MAX_REMEMBERED) known.clear();
  for (const { trace_id, revision } of turns) {
    const { question, answer, hits, preview_cut } = reply.turns.find((turn) => turn.trace_id === trace_id) ?? {};
    // The collector may only have run out of time, which cannot befall the first.
    if (preview_cut && trace_id !== reply.turns[0]?.trace_id) continue;
    known.set(trace_id, { preview: { question, answer, hits, preview_cut }, revision, search, at: Date.now() });
  }
}

/**
 * Gives each turn's question, answer and search hits. They take reading its spans, so they are asked for apart from
 * the list, and not again at each refresh. One request is out at a time, however fast turns come.
 */
export function usePreviews(turns: readonly Turn[]): (turn: Turn) => Preview | undefined {
  const [, setRound] = useState(0);
  const asking = useRef(false);
  const search = searchOf(terms.value ?? "");

  function unasked({ trace_id, revision, start, duration_ms }: Turn): boolean {
    const found = known.get(trace_id);
    if (!found || found.search !== search || found.revision < revision) return true;
    const early = !found.preview.answer && Math.abs(found.at - Date.parse(start) - duration_ms) < LATE_CONTENT_MS;
    return early && Date.now() - found.at > RETRY_MS;
  }

  useEffect(() => {
    const batch = asking.current || document.hidden || !can("viewer") ? [] : turns.filter(unasked).slice(0, BATCH);
    if (batch.length === 0) return;
    asking.current = true;
    const redraw = () => setRound((round) => round + 1);
    const began = performance.now();
    read(batch, search)
      .then(() => Math.max(MIN_PAUSE_MS, REST * (performance.now() - began)))
      .catch(() => RETRY_MS) // the rows keep their names
      .then((pause) => {
        redraw();
        setTimeout(() => {
          asking.current = false;
          redraw();
        }, pause);
      });
  });

  return ({ trace_id }) => {
    const found = known.get(trace_id);
    return found && (found.search === search ? found.preview : { ...found.preview, hits: undefined });
  };
}
