import { beforeAll, expect, test } from "vitest";
import { dashboardForFile } from "./support/browser";
import { agent, chat, id, type SpanSpec, tool, traces } from "./support/otlp";

const dashboard = dashboardForFile();
const { collector } = dashboard;

const MINUTE = 60_000;
const now = Date.now();

function asking(name: string, callId: string) {
  const parts = [{ type: "tool_call", id: callId, name, arguments: { city: "Oslo" } }];
  return { ...chat("gpt-4o", 1000, 10), "gen_ai.output.messages": JSON.stringify([{ role: "assistant", parts }]) };
}

function teamwork(description: string, error?: string): SpanSpec[] {
  const listing = {
    "mcp.method.name": "tools/list",
    "mcp.server.name": "pay",
    "mcp.response.payload": JSON.stringify({
      tools: [{ name: "refund", description, inputSchema: { type: "object" } }],
    }),
  };
  const run = (name: string, at: number) => ({
    key: name,
    parent: "root",
    name,
    at,
    lasts: 90,
    attributes: agent({ "gen_ai.agent.name": name }),
  });
  return [
    { key: "root", name: "ask", at: 0, lasts: 400 },
    { key: "list", parent: "root", name: "tools/list", at: 1, lasts: 5, attributes: listing },
    run("triage", 100),
    { key: "call", parent: "triage", name: "chat", at: 110, lasts: 50, attributes: asking("transfer_to_billing", "a") },
    run("<b>billing</b>", 200),
    {
      key: "tool",
      parent: "<b>billing</b>",
      name: "refund",
      at: 210,
      lasts: 50,
      attributes: tool("refund", { "mcp.server.name": "pay" }),
      error,
    },
  ];
}

beforeAll(async () => {
  await collector.send("traces", traces("shop", "before", now - 20 * MINUTE, teamwork("Refunds a charge.")));
  await collector.until(
    async () => (await collector.api<{ tools: unknown[] }>("/tools/history?tool_name=refund")).tools.length > 0,
  );
  for (const n of [1, 2]) {
    await collector.send(
      "traces",
      traces("shop", `after ${n}`, now - n * MINUTE, teamwork("Refunds a payment.", `No payment p_${n}7`)),
    );
  }
  const calls = Array.from({ length: 8 }, (_, n) => ({
    key: `call ${n}`,
    parent: "root",
    name: "chat",
    at: n * 10,
    lasts: 9,
    attributes: asking("get_weather", `c${n}`),
  }));
  await collector.send(
    "traces",
    traces("bare", "loop", now - MINUTE, [{ key: "root", name: "ask", at: 0, lasts: 100 }, ...calls]),
  );
  await collector.until(async () => (await collector.api<{ findings: unknown[] }>("/findings")).findings.length === 2);
});

test("agents have their runs, their graph and their errors by cause", async () => {
  await dashboard.open("/agents?window=1h");
  await expect.poll(() => dashboard.kpis()).toMatchObject({ Agents: "2", Runs: "6", Handoffs: "3" });
  expect(await dashboard.rows("Agents")).toMatchObject([
    { Agent: "triage", Runs: "3", Tokens: "3,030", Cost: "unpriced" },
    { Agent: "<b>billing</b>", Runs: "3", "Failed steps": "2" },
  ]);
  expect(await dashboard.rows("Errors by cause")).toMatchObject([{ Cause: "No payment {…}", Turns: "2" }]);
  const graph = () => dashboard.card("Who calls whom").getByRole("img").first().getAttribute("aria-label");
  expect(await graph()).toContain("triage hands over to <b>billing</b>: 3 times");
  await dashboard.expectAccessibleEverywhere();

  await dashboard.open(`/traces/${id("before")}?tab=agents`);
  await expect.poll(graph).toContain("<b>billing</b> uses refund: 1 time, 0 failed");
});

test("a tool that only the messages show is listed, selects its turn, and is found in a loop", async () => {
  await dashboard.open("/tools?window=1h&service=bare");
  await expect.poll(() => dashboard.rows("Requested tools")).toMatchObject([{ Tool: "get_weather", Requests: "8" }]);
  await dashboard.card("Requested tools").getByRole("link", { name: "get_weather", exact: true }).click();
  await expect.poll(() => dashboard.page.locator("tbody tr").count()).toBe(1);
  await dashboard.open(`/traces/${id("loop")}?tab=messages`);
  await expect.poll(() => dashboard.page.getByText("requested", { exact: true }).count()).toBe(8);
  await dashboard.open("/findings?window=1h");
  await expect.poll(() => dashboard.text()).toContain("bare repeats get_weather");
  expect(await dashboard.text()).toContain("The MCP server pay changed a tool");
});

test("a tool's history has what changed, and the errors before and after", async () => {
  await dashboard.open("/tools?window=1h");
  await dashboard.card("Changed definitions").getByRole("link", { name: "refund" }).click();
  await expect
    .poll(() => dashboard.rows("refund in tools/list"))
    .toMatchObject([
      { Calls: "2", "Error rate": "100%" },
      { Calls: "1", "Error rate": "0%" },
    ]);
  expect(await dashboard.page.locator("del, ins").allTextContents()).toEqual(["charge", "payment"]);
  await dashboard.expectAccessibleEverywhere();
});
