import { expect, test } from "vitest";
import { dashboardForFile } from "./support/browser";
import { chat, traces } from "./support/otlp";

const dashboard = dashboardForFile();
const { collector } = dashboard;

function answer(name: string, text: string | undefined, start: number) {
  const messages: [string, string][] = [
    ["user", "Where is my parcel?"],
    ["assistant", text ?? ""],
  ];
  const attributes = chat("gpt-4o", 10, 10, text === undefined ? undefined : messages);
  return collector.send("traces", traces("shop", name, start, [{ key: "call", name, at: 0, lasts: 1, attributes }]));
}

test("an evaluator is tried, saved, run over history, paused and deleted", async () => {
  const { page } = dashboard;
  const earlier = Date.now() - 600_000;
  await answer("helped", "It comes today.", earlier);
  await answer("refused", "Sorry, I cannot say.", earlier + 1000);
  await answer("silent", undefined, earlier + 2000);
  await collector.until(async () => (await collector.api<{ turns: number }>("/usage/summary")).turns === 3);

  await dashboard.open("/evaluators?window=1h");
  await page.getByRole("link", { name: "New evaluator" }).click();
  await page.getByLabel("Name of the score").fill("no_excuse");
  await page.getByLabel("Quiet for, in seconds").fill("0");
  await page.getByLabel("It passes when it does not match").check();
  await page.getByLabel("The answer matches").fill("(?i)sorry(");
  await page.keyboard.press("Enter");
  await expect.poll(() => page.getByRole("alert").innerText()).toContain("pattern must be a regular expression");
  dashboard.expectFailedRequests(/400/);
  await page.getByLabel("The answer matches").fill("(?i)sorry");
  await dashboard.button("Try on the newest ten").click();
  await expect
    .poll(async () => (await dashboard.rows("Trial")).map((row) => [row.Turn, row.Outcome]))
    .toEqual([
      ["silent", "no content"],
      ["refused", "fail"],
      ["helped", "pass"],
    ]);
  await dashboard.expectAccessibleEverywhere();

  await dashboard.button("Save").click();
  const card = dashboard.card("no_excuse");
  await card.getByRole("link", { name: "Show the newest turns" }).click();
  await expect.poll(() => card.innerText()).toContain("not run: before it was on");
  await answer("later", "Tomorrow.", Date.now());
  await expect.poll(() => card.innerText()).toContain("1 scored");

  await dashboard.button("Run over this window…").click();
  await expect.poll(() => card.innerText()).toContain("3 turns in this window to score. It costs nothing.");
  await dashboard.button("Start").click();
  await expect.poll(() => card.innerText()).toMatch(/1 no content\s+3 scored/);
  await dashboard.expectAccessibleEverywhere();

  await dashboard.button("Pause").click();
  await dashboard.button("Resume").waitFor();
  await dashboard.button("Delete…").click();
  await dashboard.button("Delete it, and keep its scores").click();
  await expect.poll(() => dashboard.text()).toContain("No evaluators yet");
  await dashboard.open("/traces?window=1h&filter=score.no_excuse:fail");
  await expect.poll(() => dashboard.rows("Turns")).toHaveLength(1);
});
