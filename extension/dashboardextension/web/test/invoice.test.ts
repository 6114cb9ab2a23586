import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { dashboardForFile } from "./support/browser";
import { agent, chat, id, traces } from "./support/otlp";

const dashboard = dashboardForFile();
const { collector } = dashboard;

const yesterday = Date.now() - 24 * 3600_000;
const day = new Date(yesterday).toISOString().slice(0, 10);

async function check(text: string): Promise<void> {
  const file = { name: "bill.csv", mimeType: "text/csv", buffer: Buffer.from(text) };
  await dashboard.page.getByLabel("Exports of costs or usage").setInputFiles(file);
  await dashboard.button("Check the invoice").click();
}

test("a bill is split into a discount and unseen traffic, and the offered override mends the rate", async () => {
  const attributes = { ...chat("gpt-4o", 4_000_000, 1_000_000), "gen_ai.provider.name": "openai" };
  await collector.send(
    "traces",
    traces("shop", "sale", yesterday, [
      { key: "root", name: "sale", at: 0, lasts: 500, attributes: agent({}) },
      { key: "call", parent: "root", name: "chat", at: 0, lasts: 400, attributes },
    ]),
  );
  await collector.until(async () => (await collector.api<{ turns: number }>("/usage/summary")).turns === 1);

  await dashboard.open("/invoice");
  await check(`day,model,amount,input_tokens,output_tokens\n${day},gpt-4o,27.00,6000000,1500000\n`);
  await expect
    .poll(() => dashboard.rows("By day and model"))
    .toMatchObject([{ Day: day, Model: "gpt-4o", Billed: "$27.00", Ours: "$20.00", Difference: "$7.00" }]);
  expect(await dashboard.card("Why they differ").innerText()).toMatch(/never saw\s+\$9\.00.*Wrong rate\s+−\$2\.00/s);
  await dashboard.expectAccessibleEverywhere();

  await dashboard.button("Save this override").click();
  await expect.poll(() => dashboard.rows("By model")).toMatchObject([{ Ours: "$18.00", Difference: "$9.00" }]);
  expect(await dashboard.card("Why they differ").innerText()).not.toContain("Wrong rate");
});

test("a dropped bill with an ambiguous date is refused until its order is chosen", async () => {
  await dashboard.open("/invoice");
  const dataTransfer = await dashboard.page.evaluateHandle(() => {
    const dropped = new DataTransfer();
    dropped.items.add(new File(["day,model,amount\n03/04/2026,gpt-4o,5\n"], "bill.csv"));
    return dropped;
  });
  await dashboard.card("The bill").dispatchEvent("drop", { dataTransfer });
  await dashboard.button("Check the invoice").click();
  await expect.poll(() => dashboard.page.getByRole("alert").innerText()).toContain("03/04/2026");
  dashboard.expectFailedRequests(/status of 400/);
  await dashboard.page.getByLabel("Date order").selectOption("dmy");
  await dashboard.button("Check the invoice").click();
  await expect.poll(() => dashboard.rows("By day and model")).toMatchObject([{ Day: "2026-04-03" }]);
});

test("a call's cost is given unit by unit, with the discount", async () => {
  await dashboard.open(`/traces/${id("sale")}`);
  await dashboard.page.getByText("Cost by unit").click();
  await expect.poll(() => dashboard.card("Span").innerText()).toMatch(/4,000,000.*\$9\.00.*1,000,000.*\$9\.00/s);
  await dashboard.expectAccessibleEverywhere();
});

test("the Pricing page gives the age of the prices, and shows a broken prices.json", async () => {
  await dashboard.open("/pricing");
  await expect.poll(() => dashboard.text()).toMatch(/prices are those of 20\d\d-\d\d-\d\d, \d+ days? old/);
  await dashboard.expectAccessibleEverywhere();

  const path = join(collector.directory, "prices.json");
  writeFileSync(path, "{");
  await collector.until(async () => "prices_failure" in (await collector.api<object>("/status")));
  await dashboard.open("/pricing");
  await expect.poll(() => dashboard.text()).toMatch(/saved prices cannot be read.*prices\.json/s);
  rmSync(path);
});
