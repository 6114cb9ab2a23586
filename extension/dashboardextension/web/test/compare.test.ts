import { beforeAll, expect, test } from "vitest";
import { dashboardForFile } from "./support/browser";
import { agent, chat, traces } from "./support/otlp";

const dashboard = dashboardForFile();
const { collector } = dashboard;

const MINUTE = 60_000;
const TURNS = 40;
const now = Date.now();

// Release 1.2 came 20 minutes ago, with a longer prompt and twice the tokens. Every second turn of it fails.
beforeAll(async () => {
  for (let n = 0; n < 2 * TURNS; n++) {
    const isNew = n >= TURNS;
    const start = now - (isNew ? 20 : 50) * MINUTE + (n % TURNS) * 20_000;
    const rule = isNew ? "Explain <b>every</b> step." : "Be brief.";
    const messages: [string, string][] = [
      ["system", `It is ${new Date(start).toISOString()}. You help shoppers. ${rule}`],
      ["user", "Where is my parcel?"],
      ["assistant", "On its way."],
    ];
    const root = { key: "root", name: "ask", at: 0, lasts: 500 + (n % 10) * 10 };
    await collector.send(
      "traces",
      traces("shop", `turn ${n}`, start, [
        {
          ...root,
          attributes: agent({ "langfuse.release": isNew ? "1.2" : "1.1" }),
          error: isNew && n % 2 === 0 ? "timeout" : undefined,
        },
        { ...root, key: "call", parent: "root", attributes: chat("gpt-4o", isNew ? 2000 : 1000, 0, messages) },
      ]),
    );
  }
  await collector.until(async () => (await collector.api<{ turns: number }>("/usage/summary")).turns === 2 * TURNS);
});

const measure = (name: string) => dashboard.page.getByRole("listitem", { name, exact: true });

test("two versions are compared in words, with their prompts and the turns behind a figure", async () => {
  await dashboard.open("/compare?window=1h");
  await dashboard.button("Environments").click();
  await expect.poll(() => dashboard.text()).toContain("do not have two values of environment");

  await dashboard.button("Versions").click();
  await expect.poll(() => measure("Error rate").innerText()).toMatch(/A 0%\s+B 50%.*worse\s+B fails more often/s);
  expect(await measure("Tokens").innerText()).toContain("B takes more tokens, by about 100%");
  expect(await measure("Duration").innerText()).toContain("unclear");
  const prompt = dashboard.card("The system prompt");
  await expect.poll(() => prompt.innerText()).toContain("It is {…}. You help shoppers.");
  expect((await prompt.locator("del").allInnerTexts()).join(" ")).toMatch(/Be.*brief/);
  expect(await prompt.locator("pre").innerText()).toContain("<b>every</b>");
  await dashboard.expectAccessibleEverywhere();

  await measure("Error rate").getByRole("link", { name: "B 50%" }).click();
  await expect.poll(() => dashboard.rows("Turns")).toHaveLength(TURNS / 2);
});

test("a chart marks the new version, and the mark opens its comparison by keyboard", async () => {
  await dashboard.open("/overview?window=1h");
  const marks = dashboard.page.locator(".plot").first().getByRole("link");
  await expect
    .poll(() => marks.allTextContents())
    .toEqual([
      expect.stringMatching(/^Version 1\.2 of shop came .* Compare it with 1\.1\.$/),
      expect.stringMatching(/^Prompt [0-9a-f]{8} of shop/),
    ]);
  await marks.first().press("Enter");
  await expect.poll(() => measure("Tokens").innerText()).toMatch(/A 1K\s+B 2K/);
});

test("a period is compared with the one before, and too few turns are said to be so", async () => {
  await dashboard.open("/compare?window=30m");
  await dashboard.button("Periods").click();
  await expect.poll(() => dashboard.card("B against A").innerText()).toContain("A: 40 turns. B: 40 turns");

  await dashboard.open("/compare?window=1h&a=version:1.1&b=version:1.2&filter=duration_ms:500");
  await expect.poll(() => measure("Tokens").innerText()).toMatch(/unclear\s+Too few turns/);
});
