import { count, decimal, percent, ratio } from "../format/number";
import type { Scope } from "../state/scope";
import { inBuckets } from "../state/windows";
import { CALLS } from "../views/catalog/common";
import { CALL_FEED } from "../views/feeds";
import type { View } from "../views/LedgerView";
import { query } from "../views/ledger";
import { COST, INPUT, type Measure } from "../views/measures";
import type { Frame, KpiSpec, PanelSpec } from "../views/view";
import { BY_PLACE, ESTIMATE, PART_ORDER, PARTS, type Part } from "./parts";
import { loadContext, loadCost, SERVER_COSTS, TOOL_COSTS } from "./Servers";

function partCost(part: Part, note: string): KpiSpec {
  return {
    title: PARTS[part].name,
    note: `${note} ${ESTIMATE}`,
    async load(scope) {
      const { input, parts } = await loadContext(scope);
      const load = parts.find((each) => each.part === part);
      return {
        text: loadCost(load ?? { tokens: 0, cost_usd: null }),
        detail: load ? `about ${percent(ratio(load.tokens, input.tokens))} of tokens` : "none seen",
      };
    },
  };
}

const ALL_INPUT: KpiSpec = {
  title: "Input",
  note: "What the providers reported, at today's prices. The parts add up to it.",
  async load(scope) {
    const { input } = await loadContext(scope);
    return { text: loadCost(input), detail: `${count(input.tokens)} tokens` };
  },
};

function partsOverTime(measure: Measure, frame: Frame): PanelSpec {
  async function load(scope: Scope) {
    const { groups } = await query({ source: "context" }, scope, { bucket: scope.bucket, group_by: "context_part" });
    const series = PART_ORDER.map((part) => {
      const own = groups.filter(({ keys }) => keys[0] === part);
      return { ...PARTS[part], values: inBuckets(scope.buckets, own).map((group) => (group ? measure.of(group) : 0)) };
    });
    return { buckets: scope.buckets, series: series.filter(({ values }) => values.some(Boolean)) };
  }
  return { ...frame, subtitle: "estimated", kind: "time", mark: "bars", format: measure.format, width: 8, load };
}

function partShares(measure: Measure, frame: Frame): PanelSpec {
  async function load(scope: Scope) {
    const { parts } = await loadContext(scope);
    return parts
      .map(({ part, tokens, cost_usd }) => ({ ...PARTS[part], value: measure === COST ? decimal(cost_usd) : tokens }))
      .filter(({ value }) => value);
  }
  return { ...frame, subtitle: "estimated", kind: "donut", format: measure.format, load };
}

const IN_MONEY = { note: `${ESTIMATE} ${BY_PLACE}`, absent: "No call has a cost" };
const IN_TOKENS = { note: ESTIMATE, absent: "No call reported its tokens" };

export const context: View = {
  rows: CALLS,
  feed: CALL_FEED,
  sections: [
    {
      kpis: [
        ALL_INPUT,
        partCost("tool_definitions", "The definitions of tools, which every call repeats."),
        partCost("tool_results", "The results of tools, in every call that carried them."),
        partCost("system", "System prompts."),
        partCost("history", "Earlier messages and replies."),
        partCost("unseen", "Input that the spans do not show, as when an SDK records no messages or no definitions."),
      ],
      panels: [
        partsOverTime(COST, { title: "Input cost by part", ...IN_MONEY }),
        partShares(COST, { title: "Where the money goes", ...IN_MONEY }),
        partsOverTime(INPUT, { title: "Input tokens by part", ...IN_TOKENS }),
        partShares(INPUT, { title: "Where the tokens go", ...IN_TOKENS }),
        SERVER_COSTS,
        TOOL_COSTS,
      ],
    },
  ],
};
