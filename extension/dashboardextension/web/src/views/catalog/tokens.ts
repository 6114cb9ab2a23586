import { count, decimal, percent, plural, ratio, sum } from "../../format/number";
import { money } from "../../state/collector";
import { CALL_FEED } from "../feeds";
import type { View } from "../LedgerView";
import { breakdown, column, MODEL_COST, overTime, perMinute, ranking, shares, topTurns, total } from "../ledger";
import * as m from "../measures";
import { CALLS, TOKEN_CHART, TOKEN_TOTAL } from "./common";

const UNPRICED = "No call has a cost";
const DEAREST_FIRST = { sort: "cost" };

const INPUT_COST: m.Measure = {
  ...m.COST,
  of: (t) => sum([m.FRESH_INPUT_COST, m.CACHE_READ_COST, m.CACHE_WRITE_COST].map(({ of }) => of(t))),
};

export const COST_CHART = overTime(CALLS, {
  title: "Cost",
  note: "The cost of priced calls, by model. Prices apply on reading, so a corrected price corrects history.",
  measures: [m.COST],
  by: "model",
  absent: UNPRICED,
});

export const tokens: View = {
  rows: CALLS,
  feed: CALL_FEED,
  sections: [
    {
      kpis: [
        total(CALLS, {
          title: "Total cost",
          note: "Each call at its own model's price on its own date. Unpriced calls add nothing, and are counted below.",
          measure: m.COST,
          detail: (t) => `${plural(t.priced_calls, "call")} priced`,
          link: DEAREST_FIRST,
        }),
        total(CALLS, {
          title: "Cost per call",
          note: "The total cost over the priced calls. Below it, the total over the minutes of the window.",
          measure: m.MEAN_COST,
          detail: (t, scope) => `${money(perMinute(m.COST.of(t), scope))} a minute`,
          link: DEAREST_FIRST,
        }),
        total(CALLS, {
          title: "Input cost",
          note: "Uncached input, cache reads and cache writes, each at its own rate.",
          measure: INPUT_COST,
          detail: (t) => `${percent(ratio(INPUT_COST.of(t), m.COST.of(t)))} of the total`,
          link: DEAREST_FIRST,
        }),
        total(CALLS, {
          title: "Output cost",
          note: "Output, reasoning included.",
          measure: m.OUTPUT_COST,
          detail: (t) => `${percent(ratio(m.OUTPUT_COST.of(t), m.COST.of(t)))} of the total`,
          link: DEAREST_FIRST,
        }),
        TOKEN_TOTAL,
        total(CALLS, {
          title: "Saved by caching",
          note: "What the calls would have cost more without prompt caching. It is negative when writes outweigh reads.",
          measure: m.SAVINGS,
          detail: (t) =>
            t.cache_read_tokens === undefined
              ? "no cache use reported"
              : `${percent(ratio(t.cache_read_tokens, t.input_tokens))} of input from cache`,
        }),
        total(CALLS, {
          title: "Dearest call",
          note: "The highest cost of one model call.",
          measure: m.mean("Dearest", (t) => decimal(t.dearest_call_usd), money),
          link: DEAREST_FIRST,
        }),
        total(CALLS, {
          title: "Paid calls",
          note: "Calls that cost more than nothing, over all calls. Local, gateway-cached and unpriced calls are not paid.",
          measure: m.mean("Paid", (t) => t.paid_share, percent),
          detail: (t) =>
            `${count(t.paid_calls)} of ${count(t.model_calls)}${t.estimated_calls ? `, ${count(t.estimated_calls)} estimated` : ""}`,
        }),
      ],
      panels: [
        COST_CHART,
        TOKEN_CHART,
        ranking(CALLS, {
          title: "Cost by model",
          note: "The dearest models.",
          by: "model",
          measure: m.COST,
          absent: UNPRICED,
        }),
        ranking(CALLS, { title: "Tokens by model", note: "Input plus output.", by: "model", measure: m.TOKENS }),
        shares(CALLS, {
          title: "Cost by provider",
          note: "The cost of priced calls.",
          by: "provider",
          measure: m.COST,
          absent: UNPRICED,
        }),
        overTime(CALLS, {
          title: "Cost by kind of token",
          note: "What the money bought.",
          measures: [m.FRESH_INPUT_COST, m.OUTPUT_COST, m.CACHE_READ_COST, m.CACHE_WRITE_COST, m.REQUEST_COST],
          absent: UNPRICED,
          width: 8,
        }),
        ranking(CALLS, {
          title: "Cost by service",
          note: "The dearest services.",
          by: "service",
          measure: m.COST,
          absent: UNPRICED,
        }),
        breakdown(CALLS, {
          title: "Models",
          note: "Every model that was called, dearest first.",
          by: ["model", "provider"],
          order: "cost",
          columns: [
            column(m.COUNT, { title: "Calls" }),
            ...[m.INPUT, m.CACHE_READ, m.OUTPUT, m.MEAN_COST].map((measure) => column(measure, { secondary: true })),
            MODEL_COST,
          ],
        }),
        topTurns({ title: "Dearest turns", note: "The ten turns that cost most.", sort: "cost" }),
      ],
    },
  ],
};
