import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { dashboardForFile } from "./support/browser";
import { REPOSITORY } from "./support/collector";
import { agent, chat, id, logs, tool, traces } from "./support/otlp";

const dashboard = dashboardForFile();
const { collector } = dashboard;

const MARKUP = "<img src=x onerror=alert(1)>";
const CASES = join(REPOSITORY, "testdata/turns");

function read(name: string, file: string): string {
  const path = join(CASES, name, file);
  return existsSync(path) ? readFileSync(path, "utf8") : "";
}

function traceIds(name: string): string[] {
  return Object.keys(JSON.parse(read(name, "expected.json")).traces);
}

async function send(name: string): Promise<void> {
  for (const signal of ["traces", "logs"]) {
    for (const line of read(name, `${signal}.jsonl`).split("\n").filter(Boolean)) await collector.send(signal, line);
  }
}

async function expectOnlyText(text: string): Promise<void> {
  await expect.poll(() => dashboard.text()).toContain(text);
  expect(await dashboard.page.locator("main img").count()).toBe(0);
}

// What the user and the scripted model say in the captures.
const QUESTION = "stopped working. Check the account.";
const ANSWER = "The account is on the team plan.";

const captures = readdirSync(join(CASES, "captured"))
  .map((name) => `captured/${name}`)
  .filter((name) =>
    [QUESTION, ANSWER].every((text) => (read(name, "traces.jsonl") + read(name, "logs.jsonl")).includes(text)),
  );

beforeAll(async () => {
  for (const name of [...captures, "modelled/odd-values"]) await send(name);
});

test("odd-values is shown as plain text", async () => {
  const [trace] = traceIds("modelled/odd-values");
  await dashboard.open(`/traces?window=all&q=${trace}`);
  await expectOnlyText(MARKUP);
  for (const tab of ["timeline", "messages", "calls", "raw"]) {
    await dashboard.open(`/traces/${trace}?tab=${tab}`);
    await expectOnlyText(MARKUP);
    await expectOnlyText("=SUM(A1:A9)");
  }
  expect(await dashboard.kpis()).toMatchObject({ Tokens: "673", "Model calls": "1" });
});

test("markup stays text in tooltips, legends, links, threads and logs", async () => {
  const { page } = dashboard;
  const conversation = `../${MARKUP}?a=%#`;
  const now = Date.now();
  await collector.send(
    "traces",
    traces("markup", "markup", now, [
      { key: "root", name: "turn", at: 0, lasts: 9, attributes: agent({ "gen_ai.conversation.id": conversation }) },
      {
        key: "call",
        parent: "root",
        name: "chat",
        at: 0,
        lasts: 5,
        attributes: chat(MARKUP, 1, 1, [
          ["user", MARKUP],
          ["assistant", "no"],
        ]),
      },
      { key: "tool", parent: "root", name: "tool", at: 5, lasts: 1, attributes: tool("__proto__") },
    ]),
  );
  await collector.send("logs", logs("markup", [{ time: now, level: "info", body: MARKUP }]));

  await dashboard.open("/models?window=1h&service=markup");
  await dashboard.card("Calls by model").locator(".plot-surface").hover();
  await expect.poll(() => page.locator(".plot-tooltip").innerText()).toContain(MARKUP);
  await expectOnlyText(MARKUP);
  await page.getByRole("link", { name: "Tools", exact: true }).click();
  await expectOnlyText("__proto__");
  await page.getByRole("link", { name: "Logs", exact: true }).click();
  await expectOnlyText(MARKUP);
  await page.getByRole("link", { name: "Traces", exact: true }).click();
  await expect.poll(() => page.locator(".row-link").allInnerTexts()).toEqual([`${MARKUP}\nmarkup · turn`]);
  await expectOnlyText(MARKUP);
  await page.getByRole("link", { name: "Conversations", exact: true }).click();
  await dashboard.card("Conversations").getByRole("link", { name: conversation }).click();
  await expect.poll(() => page.locator(".from-user").innerText()).toContain(MARKUP);
  await expectOnlyText(conversation);
});

test("a trace of several runs shows each one's totals, iterations, decisions and prompt budget", async () => {
  const loop = {
    "agent.iteration": 1,
    "agent.decision": "finish",
    "agent.decision.rationale": "enough sources",
    "prompt.total_tokens": 900,
    "prompt.token_budget": 8000,
  };
  await collector.send(
    "traces",
    traces("analyst", "runs", Date.now(), [
      { key: "root", name: "session", at: 0, lasts: 90 },
      { key: "first", parent: "root", name: "first run", at: 0, lasts: 40, attributes: agent() },
      { key: "loop", parent: "first", name: "ai_agent.iteration.1", at: 0, lasts: 30, attributes: loop },
      { key: "a", parent: "loop", name: "chat", at: 0, lasts: 20, attributes: chat("acme-large", 900, 90) },
      { key: "second", parent: "root", name: "second run", at: 50, lasts: 40, attributes: agent() },
      { key: "b", parent: "second", name: "chat", at: 50, lasts: 20, attributes: chat("acme-large", 100, 10) },
    ]),
  );
  await dashboard.open(`/traces/${id("runs")}?tab=runs`);
  expect(await dashboard.rows("Agent runs")).toMatchObject([
    { Run: "first run", Tokens: "990", Iterations: "1", "Prompt budget": "900 of 8,000" },
    { Run: "second run", Tokens: "110", Iterations: "—" },
  ]);
  expect(await dashboard.rows("Decisions")).toEqual([
    { Iteration: "1", Decision: "finish", Rationale: "enough sources" },
  ]);
});

test("every capture with content shows the question and the answer", async () => {
  expect(captures.length).toBeGreaterThan(20);
  await dashboard.open("/pricing?refresh=0");
  for (const name of captures) {
    const said = { user: "", assistant: "" };
    for (const trace of traceIds(name)) {
      // A change of page within the app, which is much quicker than a load.
      await dashboard.page.evaluate((path) => {
        history.pushState(null, "", path);
        dispatchEvent(new PopStateEvent("popstate"));
      }, `/traces/${trace}?tab=messages`);
      await dashboard.page.locator(`.thread-turn a[href*="${trace}"]`).first().waitFor();
      for (const role of ["user", "assistant"] as const)
        said[role] += await dashboard.page.locator(`.from-${role}`).allInnerTexts();
    }
    expect(said, name).toEqual({ user: expect.stringContaining(QUESTION), assistant: expect.stringContaining(ANSWER) });
  }
});
