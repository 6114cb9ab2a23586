import { ApiError } from "../api/client";

const TIMEOUT_MS = 10_000;
const AROUND = 40;
const BEFORE_ANY_TURN = { from: "1971-01-01", to: "1971-01-02" };

export interface Mistake {
  filter: string;
  /** An index into the filter. */
  at: number;
  reason: string;
}

type Ask = (timeoutMs: number, values: { from: string; to: string; filter: string; limit: number }) => Promise<unknown>;

/** Asks a route what is wrong with a filter. Any other failure is left for the page to report. */
export function mistakeFinder(ask: Ask): (filter: string) => Promise<Mistake | undefined> {
  return async (filter) => {
    try {
      await ask(TIMEOUT_MS, { ...BEFORE_ANY_TURN, filter, limit: 1 });
      return undefined;
    } catch (error) {
      if (!(error instanceof ApiError) || error.field !== "filter") return undefined;
      const [, position = 1, reason = error.message] = /at position (\d+): (.*)/s.exec(error.message) ?? [];
      return { filter, at: [...filter].slice(0, Number(position) - 1).join("").length, reason };
    }
  };
}

export function MistakeNote({ id, mistake: { filter, at, reason } }: { id: string; mistake: Mistake }) {
  const [wrong = ""] = /^[^\s:<>=]*/.exec(filter.slice(at)) ?? [];
  const end = at + Math.max(1, wrong.length);
  return (
    <p class="filter-mistake" id={id} role="alert">
      <code>
        {at > AROUND && "…"}
        {filter.slice(Math.max(0, at - AROUND), at)}
        <mark>{filter.slice(at, end) || " "}</mark>
        {filter.slice(end, end + AROUND)}
      </code>{" "}
      {reason}
    </p>
  );
}
