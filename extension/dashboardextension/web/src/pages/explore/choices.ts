// What the explorer can be asked, and what its address asks.
import type { Source } from "../../api/types";
import { chosen } from "../../components/Controls";
import type { FieldInfo } from "../../filter/fields";
import { compact, count, type Format, ratio } from "../../format/number";
import { SCORE_PREFIX, scoreMean } from "../../scores/measure";
import { money } from "../../state/collector";
import { param } from "../../state/location";
import type { Measure } from "../../views/measures";
import * as measures from "../../views/measures";

export const SOURCES = [
  { id: "turns", label: "Turns" },
  { id: "calls", label: "Model calls" },
  { id: "tools", label: "Tool calls" },
  { id: "retrievals", label: "Retrievals" },
  { id: "mcp", label: "MCP operations" },
  { id: "guardrails", label: "Guardrail checks" },
  { id: "agent_runs", label: "Runs of agents" },
] as const;

export const FORMS = [
  { id: "bars", label: "Bars" },
  { id: "time", label: "Over time" },
  { id: "table", label: "Table" },
] as const;

export interface Offered extends Measure {
  id: string;
  /** The sources whose rows have it, where not all do. */
  sources?: Source[];
}

const USAGE: Source[] = ["turns", "calls"];

function offer(id: string, name: string, measure: Measure, sources?: Source[]): Offered {
  return { ...measure, id, name, sources };
}

function perTurn(of: Measure["of"], format: Format): Measure {
  return measures.mean("", (totals) => ratio(of(totals), totals.turns), format);
}

const COUNT = offer("count", "Count", measures.COUNT);

const MEASURES: Offered[] = [
  COUNT,
  offer("turns", "Turns", measures.TURNS, ["calls", "tools", "retrievals", "mcp", "guardrails", "agent_runs"]),
  offer("conversations", "Conversations", measures.CONVERSATIONS),
  offer("errors", "Failed", measures.ERRORS),
  offer("error_rate", "Error rate", measures.ERROR_RATE),
  offer("cost", "Cost", measures.COST, USAGE),
  offer("cost_per_turn", "Cost per turn", perTurn(measures.COST.of, money), USAGE),
  offer("cost_per_call", "Cost per priced call", measures.MEAN_COST, USAGE),
  offer("savings", "Saved by caching", measures.SAVINGS, USAGE),
  offer("tokens", "Tokens", measures.TOKENS, USAGE),
  offer("tokens_per_turn", "Tokens per turn", perTurn(measures.TOKENS.of, count), USAGE),
  offer("input_tokens", "Input tokens", measures.INPUT, USAGE),
  offer("cache_read_tokens", "Cache reads", measures.CACHE_READ, USAGE),
  offer("cache_write_tokens", "Cache writes", measures.CACHE_WRITE, USAGE),
  offer("output_tokens", "Output tokens", measures.OUTPUT, USAGE),
  offer("reasoning_tokens", "Reasoning tokens", { ...measures.OUTPUT, of: (t) => t.reasoning_tokens }, USAGE),
  offer(
    "model_calls_per_turn",
    "Model calls per turn",
    perTurn((t) => t.model_calls, compact),
    USAGE,
  ),
  offer(
    "tool_calls_per_turn",
    "Tool calls per turn",
    perTurn((t) => t.tool_calls, compact),
    ["turns", "tools"],
  ),
  offer("mean_duration", "Mean duration", measures.MEAN_DURATION),
  offer("p50", "Median duration", measures.P50),
  offer("p95", "p95 duration", measures.P95),
  offer("p99", "p99 duration", measures.P99),
  offer("max_duration", "Longest duration", measures.MAX_DURATION),
  offer("first_token", "Time to first token", measures.FIRST_TOKEN, ["calls"]),
];

export interface Question {
  source: (typeof SOURCES)[number];
  /** The measures that the source has. */
  offered: Offered[];
  measure: Offered;
  by: string[];
  form: (typeof FORMS)[number]["id"];
}

/** Unless the address names them, the rows are those that have the field: model calls for a model. */
export function askedQuestion(fields: FieldInfo[]): Question {
  const form = chosen("as", FORMS).id;
  const named = [param("by") ?? "model", form === "time" ? "" : (param("then") ?? "")];
  const by = [...new Set(named.filter(Boolean))];
  const natural = fields.find(({ name, source }) => by.includes(name) && source !== "turns")?.source;
  const ofScore = param("measure")?.startsWith(SCORE_PREFIX);
  const source = SOURCES.find(({ id }) => id === (param("rows") ?? (ofScore ? "turns" : natural))) ?? SOURCES[0];
  const scores = fields
    .filter(
      ({ name, values }) => name.startsWith(SCORE_PREFIX) && values.some(({ value }) => !Number.isNaN(Number(value))),
    )
    .map(({ name }): Offered => ({ ...scoreMean(name.slice(SCORE_PREFIX.length)), id: name, sources: ["turns"] }));
  const offered = [...MEASURES, ...scores].filter(({ sources }) => !sources || sources.includes(source.id));
  const measure = offered.find(({ id }) => id === (param("measure") ?? "cost")) ?? COUNT;
  return { source, offered, measure, by, form };
}
