import { duration, percent, ratio } from "../../format/number";
import { VECTOR_FEED } from "../feeds";
import type { View } from "../LedgerView";
import { breakdown, having, overTime, type Rows, ranking, shares, total } from "../ledger";
import { COUNT, ERROR_RATE, MEAN_DURATION, mean } from "../measures";
import { HEALTH_COLUMNS, latencyChart, RETRIEVALS, TURNS } from "./common";

const QUERIES: Rows = { ...RETRIEVALS, where: { vector_operation: "query" } };
const TOP_K = mean("Top k", (t) => ratio(t.top_k_sum, t.top_k_count));
const DOCUMENTS = mean("Documents", (t) => ratio(t.documents_sum, t.documents_count));

export const VECTOR_CHART = overTime(RETRIEVALS, {
  title: "Vector operations",
  note: "Queries, additions and deletions over time.",
  by: "vector_operation",
});

export const TOP_K_CHART = ranking(QUERIES, {
  title: "Top k",
  subtitle: "queries",
  note: "Queries by the number of documents that they asked for.",
  by: "top_k",
  ordered: true,
});

export const vector: View = {
  rows: RETRIEVALS,
  feed: VECTOR_FEED,
  sections: [
    {
      kpis: [
        total(RETRIEVALS, {
          title: "Operations",
          note: "Queries, additions and deletions.",
          measure: COUNT,
          detail: (t) => `${percent(ERROR_RATE.of(t))} failed`,
        }),
        having(TURNS, {
          title: "Turns with RAG",
          note: "Turns that ran at least one query.",
          by: "has_rag",
          values: ["true"],
        }),
        total(QUERIES, { title: "Mean top k", note: "Over the queries that reported one.", measure: TOP_K }),
        total(QUERIES, {
          title: "Documents a query",
          note: "The mean, over the queries that reported their documents.",
          measure: DOCUMENTS,
        }),
        total(QUERIES, {
          title: "Query latency",
          note: "The mean duration of a query.",
          measure: MEAN_DURATION,
          detail: (t) => `p95 ${duration(t.p95_ms)}`,
        }),
      ],
      panels: [
        VECTOR_CHART,
        latencyChart(QUERIES, "queries"),
        { ...TOP_K_CHART, width: 6 },
        ranking(QUERIES, {
          title: "Similarity threshold",
          subtitle: "queries",
          note: "Queries by the lowest score that they accepted.",
          by: "threshold_band",
          ordered: true,
          width: 6,
        }),
        shares(RETRIEVALS, {
          title: "Databases",
          subtitle: "operations",
          note: "Operations by database.",
          by: "vector_db",
          width: 6,
        }),
        ranking(QUERIES, {
          title: "Documents returned",
          subtitle: "mean",
          note: "Documents a query, by database.",
          by: "vector_db",
          measure: DOCUMENTS,
          absent: "No query reported its documents",
          width: 6,
        }),
        breakdown(RETRIEVALS, {
          title: "Operations by database",
          note: "Every operation that each database ran.",
          by: ["vector_db", "vector_operation"],
          columns: HEALTH_COLUMNS,
        }),
      ],
    },
  ],
};
