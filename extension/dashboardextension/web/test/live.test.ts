import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { dashboardForFile } from "./support/browser";
import { agent, chat, id, logs, type SpanSpec, tool, traces } from "./support/otlp";

const dashboard = dashboardForFile();
const { collector } = dashboard;

const liveStatus = () => dashboard.page.locator(".live-status").innerText();

function oneCall(name: string, start = Date.now()) {
  return traces("shop", name, start, [{ key: "root", name, at: 0, lasts: 10, attributes: chat("acme-large", 1, 1) }]);
}

test("the tail follows a turn from its first span to its end, and can be paused", async () => {
  await collector.send("traces", oneCall("earlier", Date.now() - 60_000));
  // With refreshes off, only the stream can bring the news.
  await dashboard.open("/traces?refresh=0");
  await expect.poll(liveStatus).toBe("Live");

  const start = Date.now();
  const call = { key: "call", parent: "root", name: "chat", at: 5, lasts: 20, attributes: chat("acme-large", 70, 7) };
  await collector.send("traces", traces("shop", "live", start, [call]));
  await expect
    .poll(() => dashboard.rows("Turns"))
    .toMatchObject([{ Status: "running", In: "70" }, { Turn: "earlier" }]);
  await collector.send(
    "traces",
    traces("shop", "live", start, [{ key: "root", name: "live", at: 0, lasts: 50, attributes: agent() }]),
  );
  await expect
    .poll(() => dashboard.rows("Turns"))
    .toMatchObject([{ Status: "ok", Turn: "live", Duration: "50 ms" }, { Turn: "earlier" }]);

  await dashboard.button("Pause").click();
  await collector.send("traces", oneCall("while paused"));
  await expect.poll(liveStatus).toBe("Paused, 1 new");
  expect(await dashboard.rows("Turns")).toHaveLength(2);
  await dashboard.button("Resume").click();
  await expect.poll(() => dashboard.rows("Turns")).toMatchObject([{ Turn: "while paused" }, {}, {}]);
});

test("logs are followed", async () => {
  await collector.send("logs", logs("shop", [{ time: Date.now(), level: "info", body: "first" }]));
  await dashboard.open("/logs?refresh=0");
  await expect.poll(liveStatus).toBe("Live");
  await collector.send("logs", logs("shop", [{ time: Date.now(), level: "info", body: "second" }]));
  await expect.poll(() => dashboard.page.locator(".log-body").allInnerTexts()).toEqual(["second", "first"]);
});

test("a view refreshes by itself", async () => {
  await dashboard.open("/overview?refresh=1");
  const before = Number((await dashboard.kpis()).Turns);
  await collector.send("traces", oneCall("one more"));
  await expect.poll(() => dashboard.kpis()).toMatchObject({ Turns: String(before + 1) });
});

test("a waterfall of 10,000 spans draws only the rows in view", async () => {
  const { page } = dashboard;
  const spans: SpanSpec[] = Array.from({ length: 9999 }, (_, n) =>
    n % 100 === 0
      ? { key: `${n}`, parent: "root", name: `step ${n}`, at: n, lasts: 100 }
      : { key: `${n}`, parent: `${n - (n % 100)}`, name: `lookup ${n}`, at: n, lasts: 1, attributes: tool("lookup") },
  );
  const root = { key: "root", name: "long turn", at: 0, lasts: 10_000, attributes: agent() };
  await collector.send("traces", traces("shop", "long", Date.now() - 300_000, [root, ...spans]));
  await collector.until(
    async () => (await collector.api<{ span_count: number }>(`/turns/${id("long")}`)).span_count === 10_000,
  );

  await dashboard.open(`/traces/${id("long")}`);
  expect(await dashboard.card("Waterfall").innerText()).toContain("10,000 spans");
  await page.getByRole("tree").press("End");
  await page.getByRole("treeitem", { name: /lookup 9998/, selected: true }).waitFor();
  expect(await page.getByRole("treeitem").count()).toBeLessThan(80);
  await dashboard.button("Collapse all").click();
  await page.getByRole("treeitem", { name: /step 9900/, expanded: false }).waitFor();
  expect(await page.getByRole("treeitem", { name: /lookup/ }).count()).toBe(0);
});

test("a banner says why the store cannot write, until it can again", async () => {
  const twoDaysAgo = Date.now() - 2 * 24 * 3_600_000;
  const folder = join(collector.directory, new Date(twoDaysAgo).toISOString().slice(0, 10));
  writeFileSync(folder, "a file where the day's folder belongs");
  await dashboard.open("/overview");
  // The sender retries, as real ones do: a good write to another day clears the failure meanwhile.
  const bannerAfterRefusal = async () => {
    expect((await collector.offer("traces", oneCall("blocked", twoDaysAgo))).ok).toBe(false);
    return (await dashboard.page.getByRole("alert").allInnerTexts()).join();
  };
  await expect.poll(bannerAfterRefusal).toMatch(/The store cannot write.*not a directory/);

  rmSync(folder);
  mkdirSync(folder);
  await collector.until(async () => (await collector.offer("traces", oneCall("blocked", twoDaysAgo))).ok);
  await dashboard.page.getByRole("alert").waitFor({ state: "detached" });
});

test("a banner says when the collector is gone, and the figures stay", async () => {
  await dashboard.open("/overview?refresh=1");
  const { Turns } = await dashboard.kpis();
  await collector.stop();
  await expect.poll(() => dashboard.text()).toContain("The collector does not answer");
  expect(await dashboard.kpis()).toMatchObject({ Turns });
  await dashboard.page.goto("about:blank");
  dashboard.expectFailedRequests(/net::ERR_|status of 503/);
});
