import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { beforeAll, expect, test } from "vitest";
import { dashboardForFile } from "./support/browser";
import { traces } from "./support/otlp";

const dashboard = dashboardForFile();
const { collector } = dashboard;

const CODER = "service=demo-coding-agent";

beforeAll(async () => {
  await promisify(execFile)("../../../bin/genaictl", [
    "demo",
    "--turns",
    "20",
    "--no-trickle",
    "--otlp",
    collector.otlp,
  ]);
});

test("the context page splits the input's cost", async () => {
  await dashboard.open("/context");
  await expect.poll(async () => (await dashboard.kpis())["Tool definitions"]).toMatch(/^\$/);
  expect(await dashboard.card("Where the money goes").innerText()).toContain("Not in the span");
  await dashboard.expectAccessibleEverywhere();
});

test("MCP Servers names the unused server and its tools", async () => {
  await dashboard.open(`/mcp-servers?${CODER}`);
  await expect
    .poll(() => dashboard.rows("What servers cost"))
    .toContainEqual(expect.objectContaining({ "MCP server": "browser unused", "Tools used": "0 of 22" }));
  expect(await dashboard.card("Offered and never used").innerText()).toContain("page_");
  await dashboard.expectAccessibleEverywhere();
});

test("MCP Servers shows what a server costs before any tool has been called", async () => {
  const definitions = JSON.stringify([{ name: "mcp__maps__route", description: "Finds a route.", parameters: {} }]);
  const chat = {
    "gen_ai.operation.name": "chat",
    "gen_ai.usage.input_tokens": 40,
    "gen_ai.tool.definitions": definitions,
  };
  await collector.send(
    "traces",
    traces("idle", "idle", Date.now() - 1000, [
      { key: "root", name: "chat", at: 0, lasts: 5, attributes: chat },
      {
        key: "open",
        parent: "root",
        name: "initialize",
        at: 0,
        lasts: 1,
        attributes: { "mcp.method.name": "initialize" },
      },
    ]),
  );
  await dashboard.open("/mcp-servers?service=idle");
  await expect.poll(() => dashboard.rows("What servers cost")).toMatchObject([{ "MCP server": "maps unused" }]);
});

test("a turn shows each call's parts, and why its cache broke", async () => {
  const reply = await fetch(`${collector.url}/api/v1/turns?${CODER}&model=claude-haiku-4-5-20251001`);
  const { turns } = (await reply.json()) as { turns: { trace_id: string }[] };
  await dashboard.open(`/traces/${turns[0]?.trace_id}?tab=context`);
  await expect.poll(() => dashboard.text()).toMatch(/Call 3 missed the cache .* The call went to claude-haiku/);
  await dashboard.page.locator(".context-calls button").nth(1).click();
  expect(await dashboard.rows("Parts of the call")).toContainEqual(
    expect.objectContaining({ Part: "Tool results", "MCP server": "github", Tool: "get_job_log" }),
  );
  await dashboard.expectAccessibleEverywhere();
});
