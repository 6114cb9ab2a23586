import { compact, count, duration } from "../../format/number";
import { CALL_FEED } from "../feeds";
import type { View } from "../LedgerView";
import {
  breakdown,
  column,
  distinct,
  LAST_SEEN,
  MODEL_COST,
  overTime,
  perMinute,
  type Rows,
  ranking,
  shares,
  total,
} from "../ledger";
import * as m from "../measures";
import { INCREASE, MEAN, metricKpi, metricRanking } from "../metric";
import { OUTBOUND_BY_HOST, TIME_PER_CHUNK } from "../metricNames";
import { CALLS, errorRate, latencyChart, TOKEN_CHART } from "./common";

const EMBEDDINGS: Rows = { ...CALLS, where: { operation: "embeddings" } };

export const models: View = {
  rows: CALLS,
  feed: CALL_FEED,
  sections: [
    {
      kpis: [
        total(CALLS, {
          title: "Model calls",
          note: "Each counts once, however many spans describe it.",
          measure: m.COUNT,
          detail: (t, scope) => `${compact(perMinute(t.count, scope))} a minute`,
        }),
        total(CALLS, {
          title: "Tokens",
          note: "Input plus output. Below it, over the minutes of the window.",
          measure: m.TOKENS,
          detail: (t, scope) => `${compact(perMinute(t.total_tokens, scope))} a minute`,
          link: { sort: "tokens" },
        }),
        distinct(CALLS, { title: "Models", note: "Distinct model names.", by: "model" }),
        distinct(CALLS, { title: "Providers", note: "Distinct providers.", by: "provider" }),
        errorRate(CALLS, "calls"),
        total(CALLS, { title: "p50 latency", note: "Half of the calls took no longer.", measure: m.P50 }),
        total(CALLS, {
          title: "p99 latency",
          note: "99% of the calls took no longer.",
          measure: m.P99,
          link: { sort: "duration" },
        }),
        total(CALLS, {
          title: "Time to first token",
          note: "The mean over the streamed calls that reported one.",
          measure: m.FIRST_TOKEN,
          detail: (t) => (t.first_token_count ? `max ${duration(t.first_token_max_ms)}` : "not reported"),
        }),
        total(EMBEDDINGS, {
          title: "Embedding latency",
          note: "The mean duration of embedding calls.",
          measure: m.MEAN_DURATION,
          detail: (t) => (t.count ? `max ${duration(t.duration_max_ms)}` : "no embedding calls"),
        }),
        metricKpi({
          title: "Time per chunk",
          note: "The mean, from the app's metrics.",
          names: TIME_PER_CHUNK,
          read: MEAN,
          format: duration,
        }),
      ],
      panels: [
        overTime(CALLS, { title: "Calls by model", note: "Model calls over time.", by: "model" }),
        latencyChart(CALLS, "model calls"),
        breakdown(CALLS, {
          title: "Models",
          note: "Every model that was called, most calls first.",
          by: ["model", "provider"],
          columns: [
            column(m.COUNT, { title: "Calls" }),
            ...[m.ERROR_RATE, m.P50, m.P95, m.FIRST_TOKEN, m.TOKENS].map((measure) =>
              column(measure, { secondary: true }),
            ),
            MODEL_COST,
            LAST_SEEN,
          ],
        }),
        { ...TOKEN_CHART, width: 4 },
        ranking(CALLS, { title: "Tokens by model", note: "Input plus output.", by: "model", measure: m.TOKENS }),
        shares(CALLS, { title: "Providers", subtitle: "calls", note: "Model calls by provider.", by: "provider" }),
        ranking(CALLS, {
          title: "Errors",
          subtitle: "failed calls",
          note: "Failed calls by the type of their error.",
          by: "call_error",
          measure: m.ERRORS,
          absent: "No call failed",
        }),
        metricRanking({
          title: "Outbound HTTP",
          subtitle: "requests",
          note: "Requests by host, from the apps' metrics.",
          names: OUTBOUND_BY_HOST,
          read: INCREASE,
          format: count,
        }),
        breakdown(CALLS, {
          title: "Operations",
          note: "Chat, embeddings, images and other kinds of call.",
          by: ["operation"],
          width: 4,
          columns: [column(m.COUNT, { title: "Calls" }), column(m.MEAN_DURATION), column(m.MAX_DURATION)],
        }),
      ],
    },
  ],
};
