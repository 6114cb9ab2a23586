import type { Group } from "../../api/types";
import type { Column } from "../../components/Table";
import { count } from "../../format/number";
import { column, LAST_SEEN, overTime, type Rows, total } from "../ledger";
import {
  CACHE_READ,
  CACHE_WRITE,
  COUNT,
  ERROR_RATE,
  ERRORS,
  FRESH_INPUT,
  OUTPUT,
  P50,
  P95,
  P99,
  PERCENTILES,
  TOKENS,
} from "../measures";
import type { KpiSpec, PanelSpec } from "../view";

export const TURNS: Rows = { source: "turns" };
export const CALLS: Rows = { source: "calls" };
export const RETRIEVALS: Rows = { source: "retrievals" };

export function errorRate(rows: Rows, what: string): KpiSpec {
  return total(rows, {
    title: "Error rate",
    note: `Failed ${what} over all ${what}.`,
    measure: ERROR_RATE,
    detail: (t) => `${count(t.errors)} of ${count(t.count)} failed`,
    link: { status: "error" },
  });
}

export function slowTail(rows: Rows, what: string): KpiSpec {
  return total(rows, {
    title: "p95 latency",
    note: `95% of ${what} took no longer. Percentiles are within 1%.`,
    measure: P95,
    detail: (t) => `p50 ${P50.format(P50.of(t))}`,
    link: { sort: "duration" },
  });
}

export function latencyChart(rows: Rows, what: string): PanelSpec {
  return overTime(rows, {
    title: "Latency",
    subtitle: what,
    note: `Percentiles of the duration of the ${what} in each step of time.`,
    mark: "lines",
    measures: PERCENTILES,
  });
}

export const TOKEN_TOTAL = total(CALLS, {
  title: "Tokens",
  note: "Input, cached input included, plus output, reasoning included. Each call counts once.",
  measure: TOKENS,
  detail: (t) => `${count(t.input_tokens)} in, ${count(t.output_tokens)} out`,
  link: { sort: "tokens" },
});

export const TOKEN_CHART = overTime(CALLS, {
  title: "Tokens",
  note: "The tokens that calls reported, by kind. A call belongs to the time at which its turn began.",
  measures: [FRESH_INPUT, OUTPUT, CACHE_READ, CACHE_WRITE],
  absent: "No call reported its tokens",
});

export const HEALTH_COLUMNS: Column<Group>[] = [
  column(COUNT, { title: "Calls" }),
  column(ERRORS, { secondary: true }),
  column(ERROR_RATE),
  column(P50, { secondary: true }),
  column(P95),
  column(P99, { secondary: true }),
  LAST_SEEN,
];
