import { beforeAll, expect, test } from "vitest";
import { dashboardForFile, LAPTOP, PHONE } from "./support/browser";
import { sendKnownData } from "./support/known";
import { id } from "./support/otlp";

const dashboard = dashboardForFile();
beforeAll(() => sendKnownData(dashboard.collector));

const turnNames = async () => (await dashboard.rows("Turns")).map((row) => row.Turn);
const logLines = () => dashboard.page.locator(".log-body").allInnerTexts();

test("a bar leads to the turns behind it, and Back returns", async () => {
  await dashboard.open("/overview");
  await dashboard.card("Top MCP servers").getByRole("link", { name: /wiki/ }).click();
  await expect.poll(turnNames).toEqual(["summary turn"]);
  await dashboard.page.goBack();
  await expect.poll(() => dashboard.kpis()).toMatchObject({ Turns: "3" });
});

test("a chart opens a bucket from the keyboard, and zooms by a drag", async () => {
  const { page } = dashboard;
  await dashboard.open("/overview?window=1h&refresh=0");
  const chart = dashboard.card("Turns").locator(".plot-surface");
  await dashboard.card("Turns").locator("canvas").waitFor();
  for (
    let step = 0;
    step < 20 && !/error\s*1/.test((await page.locator(".plot-tooltip").allInnerTexts()).join());
    step++
  ) {
    await chart.press("ArrowLeft");
  }
  await chart.press("Enter");
  await expect.poll(turnNames).toEqual(["ticket turn"]);

  await page.goBack();
  await dashboard.card("Turns").locator("canvas").waitFor();
  await chart.dragTo(chart, { sourcePosition: { x: 100, y: 50 }, targetPosition: { x: 200, y: 50 } });
  await expect.poll(() => dashboard.text()).toContain("No turns in this window");
  expect(page.url()).toMatch(/from=.*&to=/);
});

test("filters and the window live in the address", async () => {
  const { page } = dashboard;
  await dashboard.open("/traces");
  await page.getByRole("combobox", { name: "Filter" }).click();
  await page.getByRole("option", { name: /^service/ }).click();
  await page.getByRole("option", { name: /^shop/ }).click();
  await dashboard.button("Remove service:shop").waitFor();
  await dashboard.button("Dearest").click();
  await dashboard.button("7d").click();
  await page.reload();
  await expect.poll(turnNames).toEqual(["ticket turn", "weather turn"]);
  await dashboard.button("Last 7 days").click();
  expect(await dashboard.seriousViolations()).toEqual([]);
  await dashboard.button("Last minute").click();
  await expect.poll(() => dashboard.text()).toContain("No turns match");
});

test("a custom range is read in the browser's zone", async () => {
  const { page } = dashboard;
  await dashboard.open("/overview");
  await dashboard.button("Last hour").click();
  await page.getByLabel("From").fill("2020-01-02T05:30");
  await page.getByLabel("To", { exact: true }).fill("2020-01-02T06:30");
  await dashboard.button("Apply").click();
  expect(new URL(page.url()).searchParams.get("from")).toBe("2020-01-02T00:00:00.000Z");
  await page.getByRole("link", { name: "Show all time" }).click();
  await expect.poll(() => dashboard.kpis()).toMatchObject({ Turns: "3" });
});

test.each(["байкал", "深い湖"])("the search finds %s in a message", async (text) => {
  await dashboard.open("/traces");
  await dashboard.page.keyboard.press("/");
  await dashboard.page.keyboard.insertText(text);
  await expect.poll(turnNames).toEqual(["summary turn"]);
});

test("the keyboard reaches a page, a turn and a span", async () => {
  const { page } = dashboard;
  await dashboard.open("/overview");
  await page.keyboard.type("gt");
  await expect.poll(turnNames).toHaveLength(3);
  await page.keyboard.type("jjj");
  await page.keyboard.press("Enter");
  await page.getByRole("link", { name: "Timeline" }).press("Enter");
  await page.getByRole("tree").press("ArrowDown");
  await expect.poll(() => dashboard.card("Span").innerText()).toMatch(/"city":"Oslo".*rain at 12:00/s);
});

test("a span that repeats another says so, and leads to the one that counts", async () => {
  await dashboard.open(`/traces/${id("weather")}`);
  await dashboard.page.getByRole("treeitem", { name: /repeat/ }).click();
  await expect.poll(() => dashboard.card("Span").innerText()).toContain("not counted");
  await dashboard.page.getByRole("link", { name: "Go to the span that counts" }).click();
  await expect.poll(() => dashboard.card("Span").innerText()).toMatch(/2,000.*\$0\.006/s);
});

test("a bar of conversations narrows their list", async () => {
  await dashboard.open("/conversations");
  await dashboard
    .card("Duration")
    .getByRole("link", { name: /30s-2m/ })
    .click();
  await dashboard.button("Remove filter Duration").waitFor();
  await expect.poll(() => dashboard.rows("Conversations")).toMatchObject([{ Conversation: "conv-1" }]);
  await dashboard.open("/conversations?only=duration_band:1-5s");
  expect(await dashboard.rows("Conversations")).toEqual([]);
});

test("a thread has each message once, though each call repeats the history", async () => {
  await dashboard.open("/conversations");
  await dashboard.card("Conversations").getByRole("link", { name: "conv-1" }).click();
  await expect
    .poll(() => dashboard.page.locator(".message .prose").allInnerTexts())
    .toEqual(["Will it rain in Oslo?", "Yes, from noon.", "Open a ticket about it.", "I could not."]);
});

test("logs filter by level and by regular expression, export, and lead to their span", async () => {
  const { page } = dashboard;
  await dashboard.open("/logs");
  await dashboard.button("Warn").click();
  await expect.poll(logLines).toHaveLength(2);
  await dashboard.button("shop").first().click();
  await page.getByRole("menuitem", { name: "Only this" }).click();
  await expect.poll(() => page.url()).toMatch(/level=warn.*service=shop|service=shop.*level=warn/);
  await dashboard.button("Regular expression").click();
  await page.getByRole("searchbox").fill("cart \\d+");
  await expect.poll(logLines).toEqual(["cart 18 is slow"]);
  expect((await dashboard.download("Logs", ".log")).trim().split("\n")).toEqual([
    expect.stringContaining("cart 18 is slow"),
  ]);

  await page.getByRole("searchbox").fill("refused$");
  await page.getByRole("link", { name: "trace", exact: true }).click();
  await expect.poll(() => dashboard.card("Span").innerText()).toContain("the tracker is down");
  await page.getByRole("navigation", { name: "Sections" }).getByRole("link", { name: "Logs" }).click();
  await expect
    .poll(() => page.locator(".drawer .log-body").allInnerTexts())
    .toEqual([expect.stringContaining("tracker refused")]);
});

test("usage exports what the filters select", async () => {
  await dashboard.open("/usage?tab=calls&service=batch");
  const lines = (await dashboard.download("Model calls", "CSV")).trim().split("\n");
  expect(lines.slice(1)).toEqual([expect.stringContaining("acme-local")]);
});

test("what if prices the selected calls as another model", async () => {
  await dashboard.open("/usage?tab=what-if&service=batch");
  await dashboard.page.getByLabel("Price the selected calls as").fill("acme-large");
  await dashboard.button("Compare").click();
  await expect.poll(() => dashboard.kpis()).toEqual({ "Actual cost": "—", "What if": "$0.0015", Difference: "—" });
});

test("a phone opens the navigation from a button", async () => {
  const { page } = dashboard;
  await page.setViewportSize(PHONE);
  await dashboard.open("/overview");
  await dashboard.button("Open the navigation").click();
  await page.getByRole("link", { name: "Models", exact: true }).click();
  await expect.poll(() => dashboard.kpis()).toMatchObject({ Models: "2" });
  expect(await page.getByRole("navigation", { name: "Pages" }).isVisible()).toBe(false);
  await page.setViewportSize(LAPTOP);
});

test("an unpriced model is one click from a price, which changes history", async () => {
  const { page } = dashboard;
  await dashboard.open("/tokens");
  await dashboard.card("Models").getByRole("link", { name: "unpriced" }).click();
  await page.getByLabel("Input", { exact: true }).fill("-1");
  await page.getByLabel("Output", { exact: true }).fill("40");
  await dashboard.button("Save price").click();
  await expect.poll(() => page.getByLabel("Input", { exact: true }).getAttribute("aria-invalid")).toBe("true");
  dashboard.expectFailedRequests(/status of 400/);
  expect(await dashboard.seriousViolations()).toEqual([]);

  await page.getByLabel("Input", { exact: true }).fill("20");
  await dashboard.button("Save price").click();
  await expect.poll(() => dashboard.text()).toContain("No call lacks a price");
  await page.getByRole("link", { name: "Tokens & Cost" }).click();
  await expect.poll(() => dashboard.kpis()).toMatchObject({ "Total cost": "$0.0294", "Paid calls": "100%" });

  await dashboard.open("/pricing");
  await dashboard.button("Edit acme-local").click();
  await page.getByLabel("Output", { exact: true }).fill("240");
  await dashboard.button("Save price").click();
  await expect
    .poll(() => dashboard.rows("Your prices"))
    .toContainEqual(expect.objectContaining({ Input: "$20.00", Output: "$240.00" }));
  await dashboard.open(`/traces/${id("summary")}`);
  expect(await dashboard.kpis()).toMatchObject({ Cost: "$0.022" });

  await dashboard.open("/pricing");
  await dashboard.button("Remove acme-local").click();
  await expect.poll(() => dashboard.rows("Unpriced models")).toMatchObject([{ Model: "acme-local" }]);
});

test("an edited currency converts every page", async () => {
  const { page } = dashboard;
  await dashboard.open("/pricing?tab=currencies");
  await dashboard.button("Edit EUR").click();
  await page.getByLabel("Units for one USD").fill("0.5");
  await dashboard.button("Save currency").click();
  await dashboard.button("Use EUR").click();
  await dashboard.button("Use USD").waitFor();
  await page.getByRole("link", { name: "Conversations" }).click();
  await expect.poll(() => dashboard.kpis()).toMatchObject({ "Mean cost": "€0.0087" });
  expect(await dashboard.text()).not.toContain("$");
});
