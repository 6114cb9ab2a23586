import { expect, test } from "vitest";
import { dashboardForFile } from "./support/browser";
import { agent, chat, id, traces } from "./support/otlp";

const dashboard = dashboardForFile();
const { collector } = dashboard;

const stored = async () => (await collector.api<{ turns: number }>("/usage/summary")).turns;

function turn(name: string, users: string[]) {
  const calls = users.map((user, n) => ({
    key: `call ${n}`,
    parent: "root",
    name: "chat",
    at: n * 10,
    lasts: 5,
    attributes: { ...chat("acme-large", 120, 30), "user.id": user },
  }));
  return traces("shop", name, Date.now() - 60_000, [
    { key: "root", name, at: 0, lasts: 500, attributes: agent({}) },
    ...calls,
  ]);
}

test("a turn is erased from its page, after a warning, and the audit trail says so", async () => {
  const { page } = dashboard;
  await collector.send("traces", turn("shared", ["ann", "bob"]));
  await collector.send("traces", turn("kept", ["cat"]));
  await collector.until(async () => (await stored()) === 2);

  await dashboard.open(`/traces/${id("shared")}`);
  await dashboard.button("Erase this turn").click();
  await expect.poll(() => page.getByRole("dialog").innerText()).toMatch(/3 spans.*several users/s);
  await dashboard.expectAccessibleEverywhere();
  await dashboard.button("Cancel").click();
  expect(await stored()).toBe(2);

  await dashboard.button("Erase this turn").click();
  await dashboard.button("Erase").click();
  await expect.poll(() => dashboard.rows("Turns")).toMatchObject([{ Turn: "kept" }]);
  expect(await stored()).toBe(1);

  await dashboard.open("/audit");
  await dashboard.button("Erasures").click();
  await expect
    .poll(() => dashboard.rows("Audit events"))
    .toMatchObject([{ Type: "erasure", Details: expect.stringContaining("turns 1") }]);
});
