import { SERVER_COSTS, UNUSED_TOOLS } from "../../context/Servers";
import { count, duration } from "../../format/number";
import { MCP_FEED, PROTOCOL_FEED } from "../feeds";
import type { View } from "../LedgerView";
import { breakdown, distinct, having, overTime, query, type Rows, ranking, shares, total } from "../ledger";
import { COUNT, MAX_DURATION, MEAN_DURATION, P95 } from "../measures";
import type { KpiSpec, PanelSpec } from "../view";
import { errorRate, HEALTH_COLUMNS, latencyChart, slowTail } from "./common";

const TOOLS: Rows = { source: "tools", where: { tool_kind: "mcp" } };
const OPERATIONS: Rows = { source: "mcp" };
const CONNECTIONS: Rows = { ...OPERATIONS, where: { mcp_method: "initialize" } };

const HEALTHY_SERVERS: KpiSpec = {
  title: "Without errors",
  note: "Servers none of whose tool calls failed, over the servers that were called.",
  async load(scope) {
    const { groups, group_count } = await query(TOOLS, scope, { group_by: "mcp_server", order: "errors" });
    const failing = groups.filter(({ errors }) => errors > 0);
    return {
      text: `${count(group_count - failing.length)} / ${count(group_count)}`,
      detail: failing[0]?.keys[0] && `most errors: ${failing[0].keys[0]}`,
    };
  },
};

export const mcpServers: View = {
  rows: TOOLS,
  feed: MCP_FEED,
  sections: [
    {
      kpis: [
        total(TOOLS, {
          title: "Tool calls",
          note: "A call that both client and server report counts once.",
          measure: COUNT,
        }),
        distinct(TOOLS, { title: "Servers", note: "Named servers whose tools were called.", by: "mcp_server" }),
        HEALTHY_SERVERS,
        distinct(TOOLS, { title: "Tools", note: "Distinct tool names.", by: "tool" }),
        slowTail(TOOLS, "tool calls"),
        errorRate(TOOLS, "tool calls"),
      ],
      panels: [
        breakdown(TOOLS, {
          title: "Servers",
          note: "Every server whose tools were called.",
          by: ["mcp_server", "mcp_transport"],
          columns: HEALTH_COLUMNS,
        }),
      ],
    },
    // A server costs money before any of its tools is called.
    { rows: [TOOLS, OPERATIONS], panels: [SERVER_COSTS, UNUSED_TOOLS] },
    {
      panels: [
        overTime(TOOLS, { title: "Calls by transport", note: "Tool calls over time.", by: "mcp_transport" }),
        latencyChart(TOOLS, "tool calls"),
        shares(TOOLS, {
          title: "Transport mix",
          subtitle: "calls",
          note: "How servers were reached.",
          by: "mcp_transport",
        }),
        ranking(TOOLS, {
          title: "Top servers",
          subtitle: "calls",
          note: "The servers with most tool calls.",
          by: "mcp_server",
        }),
        ranking(TOOLS, { title: "Top tools", subtitle: "calls", note: "The tools with most calls.", by: "tool" }),
        overTime(TOOLS, {
          title: "Latency by transport",
          subtitle: "p95",
          note: "95% of a transport's calls took no longer.",
          by: "mcp_transport",
          measures: [P95],
          mark: "lines",
        }),
        overTime(CONNECTIONS, {
          title: "Connections",
          note: "The initialize requests that open sessions, by transport.",
          by: "mcp_transport",
        }),
        breakdown(TOOLS, {
          title: "Transports",
          note: "Tool calls by how the server was reached.",
          by: ["mcp_transport"],
          columns: HEALTH_COLUMNS,
        }),
        breakdown(TOOLS, {
          title: "Tools",
          note: "Every tool that was called.",
          by: ["tool", "mcp_server"],
          columns: HEALTH_COLUMNS,
        }),
      ],
    },
  ],
};

const FROM_SERVER = ["sampling/createMessage", "elicitation/create", "roots/list"];

const SERVER_REQUESTS: PanelSpec = ranking(OPERATIONS, {
  title: "Asked by servers",
  subtitle: "requests",
  note: "Sampling, elicitation and roots: the requests that go from a server to the client.",
  by: "mcp_method",
  only: FROM_SERVER,
});

export const mcpInspector: View = {
  rows: OPERATIONS,
  feed: PROTOCOL_FEED,
  sections: [
    {
      kpis: [
        total(OPERATIONS, {
          title: "Operations",
          note: "MCP requests and notifications other than tool calls.",
          measure: COUNT,
        }),
        distinct(OPERATIONS, { title: "Methods", note: "Distinct MCP methods.", by: "mcp_method" }),
        total(OPERATIONS, {
          title: "Mean latency",
          note: "The mean duration of an operation.",
          measure: MEAN_DURATION,
          detail: (t) => `p95 ${duration(t.p95_ms)}`,
        }),
        total(OPERATIONS, { title: "Max latency", note: "The longest operation.", measure: MAX_DURATION }),
        errorRate(OPERATIONS, "operations"),
        having(OPERATIONS, {
          title: "Asked by servers",
          note: "Sampling, elicitation and roots requests.",
          by: "mcp_method",
          values: FROM_SERVER,
        }),
      ],
      panels: [
        overTime(OPERATIONS, {
          title: "Operations",
          note: "Operations over time, by method.",
          by: "mcp_method",
          width: 8,
        }),
        ranking(OPERATIONS, {
          title: "Methods",
          subtitle: "operations",
          note: "The most used methods.",
          by: "mcp_method",
        }),
        ranking(OPERATIONS, {
          title: "Latency by method",
          subtitle: "mean",
          note: "The mean duration of an operation.",
          by: "mcp_method",
          measure: MEAN_DURATION,
        }),
        ranking(OPERATIONS, {
          title: "Top servers",
          subtitle: "operations",
          note: "The servers with most operations.",
          by: "mcp_server",
        }),
        SERVER_REQUESTS,
        breakdown(OPERATIONS, {
          title: "Methods by server",
          note: "Every method that each server was part of.",
          by: ["mcp_method", "mcp_server", "mcp_transport"],
          columns: HEALTH_COLUMNS,
        }),
      ],
    },
  ],
};
