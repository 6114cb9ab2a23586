import { beforeAll, describe, expect, test } from "vitest";
import { dashboardForFile } from "./support/browser";
import { sendKnownData } from "./support/known";
import { id } from "./support/otlp";

const dashboard = dashboardForFile();

describe("with no data", () => {
  test.each([
    ["/overview", "No turns yet"],
    ["/traces", "No turns yet"],
    ["/conversations", "No conversations yet"],
    ["/tokens", "No model calls yet"],
    ["/usage", "No model calls yet"],
    ["/models", "No model calls yet"],
    ["/tools", "No tool calls yet"],
    ["/mcp-servers", "No MCP tool calls yet"],
    ["/mcp-inspector", "No MCP operations yet"],
    ["/vector", "No vector operations yet"],
    ["/guardrails", "No guardrail checks yet"],
    ["/host", "No runtime metrics yet"],
    ["/web", "No HTTP metrics yet"],
    ["/logs", "No logs yet"],
  ])("%s says how to feed it", async (path, title) => {
    await dashboard.open(path);
    await expect.poll(() => dashboard.text()).toContain(title);
    expect(await dashboard.text()).toContain("export OTEL_EXPORTER_OTLP_ENDPOINT=http://");
  });

  test.each([
    ["Claude Code", "export OTEL_EXPORTER_OTLP_ENDPOINT=ADDRESS"],
    ["Codex CLI", 'endpoint = "ADDRESS/v1/logs"'],
    ["Vercel AI SDK", 'url: "ADDRESS/v1/traces"'],
  ])("%s gets its lines with the real address", async (sender, line) => {
    await dashboard.open("/overview");
    await dashboard.button(sender).click();
    await expect.poll(() => dashboard.text()).toContain(line.replace("ADDRESS", dashboard.collector.otlp));
    if (sender === "Claude Code") await dashboard.expectAccessibleEverywhere();
  });

  test("a snippet can be copied", async () => {
    await dashboard.page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
    await dashboard.open("/overview");
    await dashboard.page.getByRole("button", { name: /^Copy: Point/ }).click();
    await expect.poll(() => dashboard.page.evaluate(() => navigator.clipboard.readText())).toMatch(/^export OTEL_/);
    expect(await dashboard.seriousViolations()).toEqual([]);
  });
});

interface Expected {
  path: string;
  kpis?: Record<string, string>;
  tables?: Record<string, Record<string, string>[]>;
  text?: string;
}

const PAGES: Expected[] = [
  {
    path: "/overview",
    kpis: {
      Turns: "3",
      "Model calls": "4",
      Tokens: "7,150",
      Cost: "$0.0174",
      "Error rate": "33.3%",
      "Tool calls": "3",
      "Memory used": "128 MiB",
    },
    text: "1 call unpriced",
  },
  {
    path: "/traces?columns=status turn conversation_id spans input_tokens output_tokens cost_usd duration_ms steps",
    tables: {
      Turns: [
        { Turn: "summary turn", Status: "ok", In: "500", Out: "50", Cost: "unpriced", Duration: "1 s" },
        { Turn: "ticket turn", Status: "error inside", In: "3,000", Cost: "$0.009", Conversation: "conv-1" },
        { Turn: "weather turn", Status: "ok", In: "3,000", Out: "300", Cost: "$0.0084", Spans: "6" },
      ],
    },
  },
  {
    path: `/traces/${id("weather")}`,
    kpis: { Duration: "4 s", Tokens: "3,300", Cost: "$0.0084", "Model calls": "2", "Tool calls": "1" },
    text: "1,000 (400 cache read)",
  },
  {
    path: `/traces/${id("ticket")}?tab=calls`,
    tables: { "Tool calls": [{ Tool: "open_ticket", "MCP server": "tracker", Transport: "stdio", Status: "error" }] },
    text: "the tracker is down",
  },
  {
    path: "/conversations",
    kpis: {
      Conversations: "1",
      "Mean turns": "2",
      "Mean cost": "$0.0174",
      "Mean duration": "1m 6s",
      "Multi-turn": "100%",
      "p95 loop depth": "1",
    },
    tables: {
      Conversations: [
        { Conversation: "conv-1", Status: "error", Models: "acme-large", RAG: "yes", Turns: "2", Tokens: "6,600" },
      ],
    },
  },
  { path: "/conversations/conv-1", kpis: { Turns: "2", Tokens: "6,600", Cost: "$0.0174", "Tool calls": "2" } },
  {
    path: "/tokens",
    kpis: {
      "Total cost": "$0.0174",
      "Cost per call": "$0.0058",
      "Input cost": "$0.0114",
      "Output cost": "$0.006",
      "Saved by caching": "$0.0006",
      "Dearest call": "$0.009",
      "Paid calls": "75%",
    },
    tables: {
      Models: [
        { Model: "acme-large", Calls: "3", Input: "6,000", "Cache read": "400", Output: "600", Cost: "$0.0174" },
        { Model: "acme-local", Calls: "1", "Cache read": "—", "Per call": "—", Cost: "unpriced" },
      ],
    },
  },
  {
    path: "/usage?group=tenant_id",
    tables: {
      Usage: [
        { Tenant: "north", Calls: "3", Share: "100%", Cost: "$0.0174" },
        { Tenant: "south", Calls: "1", Share: "—", Cost: "unpriced" },
      ],
    },
  },
  {
    path: "/pricing",
    tables: {
      "Unpriced models": [{ Model: "acme-local", Calls: "1" }],
      "Your prices": [{ Model: "acme-large", Input: "$2.00", "Cache read": "$0.50" }],
    },
  },
  {
    path: "/models",
    kpis: { "Model calls": "4", Models: "2", Providers: "1", "Error rate": "0%", "Time to first token": "—" },
  },
  {
    path: "/tools",
    kpis: { "Tool calls": "1", "Turns with tools": "1", Tools: "1", "Error rate": "0%" },
    tables: { Tools: [{ Tool: "get_weather", Calls: "1", Failed: "0" }] },
  },
  {
    path: "/mcp-servers",
    kpis: { "Tool calls": "2", Servers: "2", "Without errors": "1 / 2", "Error rate": "50%" },
    tables: {
      Servers: [
        { "MCP server": "tracker", Transport: "stdio", "Error rate": "100%" },
        { "MCP server": "wiki", Transport: "streamable-http", "Error rate": "0%" },
      ],
    },
  },
  { path: "/mcp-inspector", kpis: { Operations: "1", Methods: "1", "Mean latency": "30 ms", "Asked by servers": "0" } },
  {
    path: "/vector",
    kpis: {
      Operations: "1",
      "Turns with RAG": "1",
      "Mean top k": "4",
      "Documents a query": "—",
      "Query latency": "100 ms",
    },
  },
  { path: "/guardrails", kpis: { Checks: "1", Blocked: "1", Flagged: "0" } },
  { path: "/host", kpis: { "Heap used": "128 MiB", "Process CPU": "25%", Uptime: "1m 30s" }, text: "This collector" },
  { path: "/host?service=worker", kpis: { Goroutines: "9", Uptime: "2m" } },
  { path: "/web", kpis: { Requests: "100", "Server errors": "10%", "Mean latency": "250 ms" } },
  { path: "/logs", text: "cart 18 is slow" },
];

describe("with known data", () => {
  beforeAll(() => sendKnownData(dashboard.collector));

  test.each(PAGES)(
    "$path shows its numbers, is accessible in both themes, and fits a phone",
    async ({ path, kpis = {}, tables = {}, text = "" }) => {
      await dashboard.open(path);
      await expect.poll(() => dashboard.kpis()).toMatchObject(kpis);
      for (const [label, rows] of Object.entries(tables))
        await expect.poll(() => dashboard.rows(label)).toMatchObject(rows);
      await expect.poll(() => dashboard.text()).toContain(text);
      expect(await dashboard.text()).not.toMatch(/NaN|undefined|\[object/);

      await dashboard.expectAccessibleEverywhere();
    },
  );
});
