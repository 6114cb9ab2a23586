import type { Query, Totals } from "../api/types";
import { compact, count, decimal, duration, type Figure, type Format, percent, ratio } from "../format/number";
import { money } from "../state/collector";

/** One figure of a query's totals. */
export interface Measure {
  name: string;
  of: (totals: Totals) => Figure;
  format: Format;
  /** Groups add up, and a bucket with no rows is 0 and not unknown. */
  adds?: boolean;
  /** How the API ranks groups by it. Without one, all groups are read and ranked here. */
  order?: Query["order"];
  /** What a query must ask for to have it. */
  needs?: Query;
}

function sumOf(name: string, of: Measure["of"], order?: Query["order"]): Measure {
  return { name, of, format: count, adds: true, order };
}

function spend(name: string, of: (totals: Totals) => string | null): Measure {
  return { name, of: (totals) => decimal(of(totals)), format: money, adds: true, order: "cost" };
}

function latency(name: string, of: Measure["of"]): Measure {
  return { name, of: (totals) => (totals.count > 0 ? of(totals) : undefined), format: duration };
}

export const COUNT = sumOf("Count", (t) => t.count, "count");
export const ERRORS = sumOf("Failed", (t) => t.errors, "errors");
export const TURNS = sumOf("Turns", (t) => t.turns);
export const CONVERSATIONS: Measure = {
  name: "Conversations",
  of: (t) => t.conversations,
  format: count,
  needs: { conversations: true },
};
export const ERROR_RATE: Measure = { name: "Error rate", of: (t) => ratio(t.errors, t.count), format: percent };

export const TOKENS = sumOf("Tokens", (t) => t.total_tokens, "tokens");
export const INPUT = sumOf("Input", (t) => t.input_tokens);
export const OUTPUT = sumOf("Output", (t) => t.output_tokens);
export const CACHE_READ = sumOf("Cache read", (t) => t.cache_read_tokens);
export const CACHE_WRITE = sumOf("Cache write", (t) => t.cache_write_tokens);
export const FRESH_INPUT = sumOf("Uncached input", (t) =>
  t.input_tokens === undefined ? undefined : t.input_tokens - (t.cache_read_tokens ?? 0) - (t.cache_write_tokens ?? 0),
);

export const COST = spend("Cost", (t) => t.cost_usd);
export const FRESH_INPUT_COST = spend("Uncached input", (t) => t.input_cost_usd);
export const CACHE_READ_COST = spend("Cache read", (t) => t.cache_read_cost_usd);
export const CACHE_WRITE_COST = spend("Cache write", (t) => t.cache_write_cost_usd);
export const OUTPUT_COST = spend("Output", (t) => t.output_cost_usd);
export const REQUEST_COST = spend("Request fees", (t) => t.request_cost_usd);
export const SAVINGS = spend("Saved by caching", (t) => t.cache_savings_usd);
export const MEAN_COST: Measure = { name: "Per call", of: (t) => ratio(COST.of(t), t.priced_calls), format: money };

export const P50 = latency("p50", (t) => t.p50_ms);
export const P95 = latency("p95", (t) => t.p95_ms);
export const P99 = latency("p99", (t) => t.p99_ms);
export const PERCENTILES = [P50, P95, P99];
export const MEAN_DURATION = latency("Mean", (t) => t.duration_sum_ms / t.count);
export const MAX_DURATION = latency("Max", (t) => t.duration_max_ms);
export const FIRST_TOKEN = latency("First token", (t) => ratio(t.first_token_sum_ms, t.first_token_count));

export function mean(name: string, of: Measure["of"], format: Format = compact): Measure {
  return { name, of, format };
}
