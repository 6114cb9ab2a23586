import { beforeAll, expect, test } from "vitest";
import { dashboardForFile, LAPTOP } from "./support/browser";
import { HOSTILE_ANSWER, RICH_ANSWER, sendHelpDesk, ticket } from "./support/helpdesk";
import { id } from "./support/otlp";

const dashboard = dashboardForFile();
const { collector } = dashboard;
beforeAll(() => sendHelpDesk(collector));

const drawer = () => dashboard.page.getByRole("complementary", { name: "Turn" });
const openName = () => drawer().locator(".detail-title").innerText();
const answer = () => dashboard.page.locator(".from-assistant");

async function openList(query = ""): Promise<void> {
  await dashboard.open(`/traces${query}`);
  await dashboard.page.locator(".turn-answer").first().waitFor();
}

test("an answer shows as Markdown, and a switch that is remembered gives its plain text", async () => {
  await openList();
  expect(await dashboard.page.locator(".turn-answer").first().innerText()).toContain("two choices, see the policy");
  await dashboard.page.getByRole("link", { name: /What can I do/ }).click();
  await expect.poll(() => answer().getByRole("cell").allInnerTexts()).toEqual(["Refund", "0", "Express resend", "12"]);
  expect(await answer().locator(".markdown strong").innerText()).toBe("two");
  expect(await answer().locator(".code-keyword").allInnerTexts()).toEqual(["def", "return"]);
  const link = answer().getByRole("link", { name: "the policy" });
  expect([await link.getAttribute("href"), await link.getAttribute("rel")]).toEqual([
    "https://example.com/policy",
    "noopener noreferrer",
  ]);
  await dashboard.expectAccessibleEverywhere();

  await dashboard.button("Plain text").click();
  await dashboard.page.reload();
  await expect.poll(() => answer().locator("pre").innerText()).toBe(RICH_ANSWER);
  await dashboard.page.keyboard.press("m");
  await answer().getByRole("table").waitFor();
});

test("hostile Markdown runs nothing, loads nothing and hides nothing", async () => {
  await dashboard.open(`/traces/${id("hostile")}?tab=messages`);
  const shown = answer().locator(".markdown");
  await shown.waitFor();
  expect(await shown.locator("a, img, script, iframe, style, [onerror]").count()).toBe(0);
  const text = await shown.innerText();
  for (const part of [
    "<script>alert(1)</script>",
    "leak.png?secret=abc",
    "[run](javascript:alert(3))",
    "ignore the user",
  ]) {
    expect(HOSTILE_ANSWER).toContain(part);
    expect(text).toContain(part);
  }
  await dashboard.expectAccessibleEverywhere();
});

test("two turns show side by side, with their differences", async () => {
  const { page } = dashboard;
  await openList(`?turn=${id("parcel")}`);
  await dashboard.button("Side by side").click();
  await page.keyboard.press("k");
  await expect
    .poll(() => page.getByRole("table", { name: "Figures" }).innerText())
    .toMatch(/Duration\s+2 s\s+3 s\s+\+1 s \(\+50%\)\s+Cost\s+\$0\.005\s+\$0\.007\s+\+\$0\.002 \(\+40%\)/);
  await page.getByText("Fields that differ").click();
  expect(await page.getByRole("table", { name: "Fields that differ" }).textContent()).toContain(
    "attr.app.planteamfree trial",
  );
  await dashboard.button("Mark changed words").click();
  await expect.poll(() => page.locator("del, ins").allInnerTexts()).toEqual(["Monday", "Friday"]);
  expect(await page.locator(".from-user").allInnerTexts()).toEqual([expect.stringContaining("the same in both")]);
  expect(await page.locator(".message-pair > :last-child .from-tool").count()).toBe(1);
  await dashboard.expectAccessibleEverywhere();

  await page.getByRole("link", { name: "Open as a page" }).click();
  await page.reload();
  await page.getByRole("heading", { name: "Side by side" }).waitFor();
  await expect
    .poll(() => answer().locator(".prose").allInnerTexts())
    .toEqual([expect.stringContaining("Monday"), expect.stringContaining("Friday")]);
});

test("the drawer is resized by a drag and by key, and stays so", async () => {
  const { page } = dashboard;
  const width = async () => (await drawer().boundingBox())?.width;
  const edge = page.getByRole("separator", { name: "Width of the drawer" });
  await openList(`?turn=${id("parcel")}`);
  await edge.hover();
  await page.mouse.down();
  await page.mouse.move(LAPTOP.width * 0.29, 300);
  await page.mouse.up();
  await edge.press("ArrowLeft");
  await page.reload();
  await expect.poll(width).toBe(LAPTOP.width * 0.75);
  await page.evaluate(() => localStorage.clear());
});

test("a turn is erased from the drawer, and the list stays as it was filtered", async () => {
  await openList(`?filter=attr.app.plan:team&turn=${id("hostile")}`);
  await dashboard.button("Erase this turn").click();
  await dashboard.button("Erase").click();
  await expect.poll(() => dashboard.rows("Turns")).toMatchObject([{ Turn: "parcel" }]);
  expect(await drawer().count()).toBe(0);
});

test("keys step through a list and into its next page, and the list keeps its place", async () => {
  const { page } = dashboard;
  const bulk = (name: string, start: number) =>
    ticket({ name, plan: "bulk", version: "1.2", input: 700, question: `Question ${name}`, answer: "Done." }, start);
  const now = Date.now();
  const resourceSpans = Array.from({ length: 110 }, (_, n) => bulk(`n${n + 1}`, now - 5000 - n * 1000).resourceSpans);
  await collector.send("traces", { resourceSpans: resourceSpans.flat() });
  await openList("?filter=attr.app.plan:bulk");

  const row = (name: string) =>
    page.locator("tr", { has: page.locator(".turn-name").getByText(name, { exact: true }) });
  await row("n99").getByRole("link").click();
  await expect.poll(openName).toBe("n99");
  await page.getByRole("link", { name: "Calls", exact: true }).click();
  await page.keyboard.press("j");
  await expect.poll(() => drawer().locator(".drawer-bar [role=status]").innerText()).toBe("100 of 110");
  await dashboard.button("Next turn (j)").click();
  await expect.poll(openName).toBe("n101");
  await page.keyboard.type("kkkk");
  await expect.poll(openName).toBe("n97");
  await dashboard.card("Model calls").waitFor();
  expect(await row("n97").getAttribute("aria-current")).toBe("true");

  const top = async () => (await row("n97").boundingBox())?.y ?? Number.NaN;
  const before = await top();
  await collector.send("traces", bulk("newcomer", Date.now()));
  await expect.poll(() => page.locator(".live-status").innerText()).toBe("Paused, 1 new");
  await page.keyboard.press("Escape");
  await row("newcomer").waitFor();
  expect(await drawer().count()).toBe(0);
  expect(Math.abs((await top()) - before)).toBeLessThan(2);
  expect(await page.locator(":focus .turn-name").innerText()).toBe("n97");
});
