import { bytes, compact, count, percent, plural } from "../../format/number";
import { LEVEL_CHART } from "../../pages/logs/levels";
import { TURN_FEED } from "../feeds";
import type { View } from "../LedgerView";
import { having, overTime, perMinute, type Rows, ranking, shares, topTurns, total } from "../ledger";
import { COST, COUNT } from "../measures";
import { metricKpi, metricLines } from "../metric";
import { MEMORY, PROCESS_CPU } from "../metricNames";
import { CALLS, errorRate, latencyChart, slowTail, TOKEN_CHART, TOKEN_TOTAL, TURNS } from "./common";
import { COST_CHART } from "./tokens";
import { TOP_K_CHART, VECTOR_CHART } from "./vector";

const TOOLS: Rows = { source: "tools" };

export const overview: View = {
  rows: TURNS,
  feed: TURN_FEED,
  sections: [
    {
      kpis: [
        total(TURNS, {
          title: "Turns",
          note: "Traces with a model call, a tool call or an agent in them.",
          measure: COUNT,
          detail: (t, scope) => `${compact(perMinute(t.count, scope))} a minute`,
        }),
        total(CALLS, {
          title: "Model calls",
          note: "Each counts once, however many spans describe it. Embeddings and failed calls count.",
          measure: COUNT,
          detail: (t) => `${count(t.errors)} failed`,
        }),
        TOKEN_TOTAL,
        total(CALLS, {
          title: "Cost",
          note: "Each call at its own model's price on its own date. Unpriced calls add nothing, and are counted below.",
          measure: COST,
          detail: (t) => `${plural(t.priced_calls, "call")} priced`,
          link: { sort: "cost" },
        }),
        errorRate(TURNS, "turns"),
        slowTail(TURNS, "turns"),
        total(TOOLS, {
          title: "Tool calls",
          note: "In-process and MCP tool calls.",
          measure: COUNT,
          detail: (t) => `${count(t.errors)} failed`,
          link: { has_tools: "true" },
        }),
        having(TURNS, {
          title: "Running now",
          note: "Turns that have begun and not ended.",
          by: "status",
          values: ["running"],
        }),
        metricKpi({
          title: "Memory used",
          note: "The heap, or else the resident memory.",
          names: MEMORY,
          format: bytes,
        }),
        metricKpi({
          title: "Process CPU",
          note: "As the process last reported it.",
          names: PROCESS_CPU,
          format: percent,
        }),
      ],
      panels: [
        overTime(TURNS, {
          title: "Turns",
          note: "Turns by the time at which they began, and their outcome.",
          by: "status",
        }),
        latencyChart(TURNS, "turns"),
        COST_CHART,
        TOKEN_CHART,
        topTurns({ title: "Newest turns", note: "The last ten turns to begin.", sort: "start" }),
      ],
    },
    {
      title: "Models and tools",
      panels: [
        ranking(CALLS, { title: "Top models", subtitle: "calls", note: "The models with most calls.", by: "model" }),
        ranking(TOOLS, { title: "Top tools", subtitle: "calls", note: "The tools with most calls.", by: "tool" }),
        ranking(
          { ...TOOLS, where: { tool_kind: "mcp" } },
          {
            title: "Top MCP servers",
            subtitle: "tool calls",
            note: "The servers with most tool calls.",
            by: "mcp_server",
          },
        ),
        shares(CALLS, { title: "Providers", subtitle: "calls", note: "Model calls by provider.", by: "provider" }),
        overTime(TOOLS, { title: "Tool calls", note: "In-process and MCP tool calls.", by: "tool_kind", width: 4 }),
        shares(TOOLS, {
          title: "Transports",
          subtitle: "tool calls",
          note: "How tools were reached.",
          by: "mcp_transport",
        }),
      ],
    },
    {
      title: "Retrieval and logs",
      panels: [
        { ...VECTOR_CHART, width: 4 },
        { ...TOP_K_CHART, width: 4 },
        { ...LEVEL_CHART, width: 4 },
      ],
    },
    {
      title: "Runtime",
      panels: [
        metricLines({
          title: "Memory",
          note: "The heap of one service, or else its resident memory. Filter by service to choose which.",
          lines: [{ name: "Used", names: MEMORY }],
          mark: "area",
          format: bytes,
        }),
        metricLines({
          title: "CPU",
          note: "The CPU use of one service. Filter by service to choose which.",
          lines: [{ name: "Process", names: PROCESS_CPU }],
          mark: "area",
          format: percent,
        }),
      ],
    },
  ],
};
