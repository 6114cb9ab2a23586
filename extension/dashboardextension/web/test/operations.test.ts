import { beforeAll, describe, expect, test } from "vitest";
import { dashboardForFile } from "./support/browser";
import { agent, chat, id, tool, traces } from "./support/otlp";

const dashboard = dashboardForFile();
const { collector } = dashboard;

function turn(name: string, tenant: string, toolCalls: number) {
  const calls = Array.from({ length: toolCalls }, (_, n) => ({
    key: `tool ${n}`,
    parent: "root",
    name: "execute_tool get_order",
    at: 10 + n * 10,
    lasts: 5,
    attributes: tool("get_order", { "gen_ai.tool.call.id": `call-${n}`, "gen_ai.tool.call.arguments": '{"order":7}' }),
  }));
  return traces("shop", name, Date.now() - 60_000, [
    { key: "root", name, at: 0, lasts: 500, attributes: agent({ "tenant.id": tenant }) },
    { key: "call", parent: "root", name: "chat", at: 0, lasts: 5, attributes: chat("acme-large", 120, 30) },
    ...calls,
  ]);
}

test("with nothing to report, both pages say so", async () => {
  await dashboard.open("/findings");
  expect(await dashboard.text()).toContain("Nothing to look at");
  await dashboard.open("/audit");
  expect(await dashboard.text()).toContain("No events in this window");
});

describe("once turns have settled", () => {
  beforeAll(async () => {
    await collector.send("traces", turn("stuck", "north", 12));
    await collector.send("traces", turn("calm", "south", 1));
    await collector.until(
      async () => (await collector.api<{ events: [] }>("/audit/events?type=turn")).events.length > 1,
    );
  });

  test("a finding leads to the turn that shows it", async () => {
    await dashboard.open("/overview?refresh=1");
    await dashboard.page.getByRole("link", { name: "1 finding" }).click();
    await expect
      .poll(() => dashboard.page.locator(".finding").allInnerTexts())
      .toEqual([expect.stringMatching(/get_order.*Tool loop/s)]);
    await dashboard.expectAccessibleEverywhere();
    await dashboard.page.getByRole("link", { name: id("stuck").slice(0, 8) }).click();
    await expect.poll(() => dashboard.kpis()).toMatchObject({ "Tool calls": "12" });
  });

  test("each example rule can be replayed, and a broken one is refused", async () => {
    const { page } = dashboard;
    await dashboard.open("/findings?tab=replay");
    for (const example of (await page.locator("form button.mono").all()).reverse()) {
      await example.click();
      await dashboard.button("Replay").click();
      await expect.poll(() => page.locator(".snippet").innerText()).toContain(await example.innerText());
    }
    expect(await dashboard.rows("Would have caught")).toMatchObject([{ Turn: "stuck" }]);
    expect(await dashboard.text()).toContain("1 of 2 turns");

    await page.getByLabel("Condition").fill("this is no condition");
    await dashboard.button("Replay").click();
    await page.getByRole("alert").waitFor();
    dashboard.expectFailedRequests(/status of 400/);
  });

  test("the audit trail filters by tenant and type, follows live, and exports", async () => {
    const { page } = dashboard;
    await dashboard.open("/audit?refresh=1");
    await page.keyboard.type("/tenant_id:south\n");
    await expect
      .poll(() => dashboard.rows("Audit events"))
      .toMatchObject([
        { Tenant: "south", Details: "ok · acme-large · 120 in · 30 out · 500 ms", Turn: id("calm").slice(0, 8) },
      ]);
    await dashboard.expectAccessibleEverywhere();
    expect(JSON.parse(await dashboard.download("Events", "JSON"))).toMatchObject([{ trace_id: id("calm") }]);
    expect(await dashboard.download("Events", "CSV")).toMatch(new RegExp(`^\uFEFF.*${id("calm")}`, "s"));

    await dashboard.button("Remove tenant_id:south").click();
    await dashboard.button("Price changes").click();
    await expect.poll(() => dashboard.text()).toContain("No events match");
    await collector.api("/pricing/overrides", { model: "acme-large", input_per_million: "1", output_per_million: "2" });
    await expect
      .poll(() => dashboard.rows("Audit events"))
      .toMatchObject([
        {
          Type: "price_change",
          Details: "set_override · model acme-large · input_per_million 1 · output_per_million 2",
        },
      ]);
  });
});
