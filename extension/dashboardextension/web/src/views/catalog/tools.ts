import { get } from "../../api/client";
import { count } from "../../format/number";
import { selection } from "../../state/scope";
import { ChangedTools, HISTORY_LINK } from "../../tools/ToolHistory";
import { TOOL_FEED } from "../feeds";
import type { View } from "../LedgerView";
import { breakdown, column, distinct, LAST_SEEN, loadedPanel, overTime, type Rows, ranking, total } from "../ledger";
import { COUNT, ERRORS, MEAN_DURATION, TURNS } from "../measures";
import { INCREASE, metricKpi, metricRanking } from "../metric";
import { SANDBOX_BLOCKS, SANDBOX_BLOCKS_BY_CATEGORY, SANDBOX_BLOCKS_BY_REASON } from "../metricNames";
import { errorRate, HEALTH_COLUMNS, latencyChart, slowTail } from "./common";

const TOOLS: Rows = { source: "tools", where: { tool_kind: "in-process" } };
const REQUESTED: Rows = { source: "requested_tools" };
const BLOCKS = { note: "From the app's sandbox.guard.blocked counter.", read: INCREASE, format: count };

export const tools: View = {
  rows: TOOLS,
  feed: TOOL_FEED,
  sections: [
    {
      kpis: [
        total(TOOLS, { title: "Tool calls", note: "Calls of tools that run inside the app.", measure: COUNT }),
        total(TOOLS, { title: "Turns with tools", note: "Turns that called at least one.", measure: TURNS }),
        distinct(TOOLS, { title: "Tools", note: "Distinct tool names.", by: "tool" }),
        slowTail(TOOLS, "tool calls"),
        errorRate(TOOLS, "tool calls"),
        metricKpi({ title: "Sandbox blocks", names: SANDBOX_BLOCKS, ...BLOCKS }),
      ],
      panels: [
        overTime(TOOLS, { title: "Calls by tool", note: "Tool calls over time.", by: "tool" }),
        latencyChart(TOOLS, "tool calls"),
        ranking(TOOLS, { title: "Top tools", subtitle: "calls", note: "The tools with most calls.", by: "tool" }),
        ranking(TOOLS, {
          title: "Slowest tools",
          subtitle: "mean",
          note: "The mean duration of a call.",
          by: "tool",
          measure: MEAN_DURATION,
        }),
        ranking(TOOLS, {
          title: "Failing tools",
          subtitle: "failed calls",
          note: "The tools with most failed calls.",
          by: "tool",
          measure: ERRORS,
          absent: "No call failed",
        }),
        ranking(
          { ...TOOLS, terms: "sandbox_level:*" },
          {
            absent: "No span has a sandbox.level",
            title: "Calls by sandbox level",
            note: "From the sandbox.level of each tool's span.",
            by: "sandbox_level",
            ordered: true,
          },
        ),
        metricRanking({ title: "Sandbox blocks by category", names: SANDBOX_BLOCKS_BY_CATEGORY, ...BLOCKS }),
        metricRanking({ title: "Sandbox blocks by reason", names: SANDBOX_BLOCKS_BY_REASON, ...BLOCKS }),
        breakdown(TOOLS, {
          title: "Tools",
          note: "Every tool that was called.",
          by: ["tool"],
          columns: [...HEALTH_COLUMNS, HISTORY_LINK],
        }),
      ],
    },
    {
      title: "Only in the messages",
      rows: [REQUESTED],
      panels: [
        breakdown(REQUESTED, {
          title: "Requested tools",
          subtitle: "not counted among tool calls",
          note: "Tools that a model asked for or its provider ran, and that no span shows. A request has failed where its result says so.",
          by: ["tool", "tool_kind"],
          columns: [column(COUNT, { title: "Requests" }), column(ERRORS), LAST_SEEN, HISTORY_LINK],
          width: 8,
        }),
        overTime(REQUESTED, { title: "Requests by tool", note: "Those requests over time.", by: "tool", width: 4 }),
      ],
    },
    {
      title: "History",
      rows: [{ source: "turns", terms: "tool_set:* setup_only:*" }],
      panels: [
        loadedPanel((scope) => get("/tools/history", selection(scope)), ChangedTools, {
          title: "Changed definitions",
          subtitle: "in the app and on MCP servers",
          note: "Tools that had more than one description or schema in this window.",
        }),
      ],
    },
  ],
};
