import { once } from "node:events";
import { createServer, request } from "node:http";
import type { AddressInfo } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { dashboardForFile } from "./support/browser";
import { agent, chat, id, traces } from "./support/otlp";

const dashboard = dashboardForFile();
const { collector } = dashboard;
const PREFIX = "/tools/genai";

/** Puts the dashboard behind a proxy that strips the prefix, and says nothing of it. */
async function proxy(): Promise<void> {
  const target = collector.url;
  const server = createServer((asked, reply) => {
    const { url = "", method, headers } = asked;
    const passed = request(target + url.slice(PREFIX.length), { method, headers }, (answer) => {
      answer.pipe(reply.writeHead(answer.statusCode ?? 502, answer.headers));
    });
    asked.pipe(passed.on("error", () => reply.destroy()));
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  // A request outside this address fails the test.
  collector.url = `http://127.0.0.1:${(server.address() as AddressInfo).port}${PREFIX}`;
  onTestFinished(() => void server.close());
}

test("the pages work beneath a proxy's path, also from a deep link", async () => {
  const { page } = dashboard;
  await collector.send(
    "traces",
    traces("shop", "asked", Date.now() - 60_000, [
      { key: "root", name: "asked", at: 0, lasts: 500, attributes: agent({}) },
      { key: "call", parent: "root", name: "chat", at: 0, lasts: 5, attributes: chat("acme-large", 120, 30) },
    ]),
  );
  await proxy();
  await collector.until(async () => (await collector.api<{ turns: number }>("/usage/summary")).turns === 1);

  await dashboard.open(`/traces/${id("asked")}`);
  expect(await dashboard.kpis()).toMatchObject({ Tokens: "150" });
  for (const name of ["Traces", "Overview"]) {
    await page.getByRole("link", { name, exact: true }).first().click();
    await expect.poll(() => page.url()).toContain(`${PREFIX}/${name.toLowerCase()}`);
    await dashboard.loaded();
    const links = await page.$$eval("a[href]", (all) => all.map((link) => (link as HTMLAnchorElement).href));
    expect(links.filter((link) => !link.startsWith(collector.url))).toEqual([]);
  }
  await expect.poll(() => dashboard.kpis()).toMatchObject({ Turns: "1" });
});
