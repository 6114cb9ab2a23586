import { expect, test } from "vitest";
import { dashboardForFile } from "./support/browser";
import { agent, chat, id, traces } from "./support/otlp";

const dashboard = dashboardForFile();
const { collector } = dashboard;

function turn(service: string, name: string, call: Record<string, string | number>) {
  return traces(service, name, Date.now() - 60_000, [
    { key: "root", name, at: 0, lasts: 500, attributes: agent({ "session.id": "s" }) },
    { key: "call", parent: "root", name: "chat", at: 0, lasts: 5, attributes: call },
  ]);
}

test("when nothing shows up, the page says where the requests went", async () => {
  await dashboard.open("/sources?refresh=1");
  expect(await dashboard.text()).toContain("No service has sent a turn");
  expect(await dashboard.text()).toContain("No request has come to a wrong path");

  expect((await collector.offer("logs", turn("shop", "lost", chat("acme-large", 1, 1)))).status).toBe(400);
  await collector.offer("ann@example.com/traces", {});
  await expect
    .poll(() => dashboard.card("Lost requests").locator("li").allInnerTexts())
    .toEqual([
      expect.stringMatching(/takes no OTLP\. \/v1\/\*\/traces.*OTEL_EXPORTER_OTLP_ENDPOINT/s),
      expect.stringMatching(/path of another\. \/v1\/logs.*1 time/s),
    ]);
});

test("a doubt shows beside the totals, on its turn, and with its mend", async () => {
  const { page } = dashboard;
  const said: [string, string][] = [
    ["user", "hello"],
    ["assistant", "hi"],
  ];
  await collector.send("traces", turn("<b>shop</b>", "whole", chat("acme-large", 120, 30, said)));
  await collector.send(
    "traces",
    turn("stream", "silent", { "gen_ai.operation.name": "chat", "gen_ai.request.model": "m" }),
  );

  for (const path of ["/usage", "/overview"]) {
    await dashboard.open(`${path}?refresh=1`);
    await page.getByText("These totals are in doubt: no usage in 1 turn").click();
    await page.getByRole("link", { name: "1 of 2 turns" }).waitFor();
  }
  await page.getByRole("link", { name: "1 of 2 turns" }).click();
  await expect.poll(() => dashboard.rows("Turns")).toMatchObject([{ Turn: "silent" }]);

  await dashboard.open(`/traces/${id("silent")}`);
  await expect.poll(() => dashboard.text()).toContain("A model call reported no token counts");
  await page.getByRole("link", { name: "See what to set" }).click();
  await expect.poll(() => dashboard.card("stream").innerText()).toMatch(/no token counts.*include_usage/s);
  expect(await dashboard.card("<b>shop</b>").innerText()).toContain("nothing missing");
  expect(await dashboard.rows("Instrumentations of <b>shop</b>")).toMatchObject([
    { Instrumentation: "test", Dialect: expect.stringMatching(/conventions/i), Spans: "2", "Model calls": "1" },
  ]);
  await dashboard.expectAccessibleEverywhere();
});
