import { beforeAll, expect, test } from "vitest";
import { dashboardForFile } from "./support/browser";
import { sendHelpDesk } from "./support/helpdesk";
import { agent, id, logs, traces } from "./support/otlp";

const dashboard = dashboardForFile();
beforeAll(() => sendHelpDesk(dashboard.collector));

const ALL = ["options", "parcel again", "parcel", "hostile"];
const turnNames = async () => (await dashboard.rows("Turns")).map((row) => row.Turn);
const box = () => dashboard.page.getByRole("combobox", { name: "Filter", exact: true });
const option = (name: RegExp) => dashboard.page.getByRole("option", { name });
const offer = (name: string) => dashboard.page.getByRole("menuitem", { name });
const address = (name: string) => new URL(dashboard.page.url()).searchParams.get(name);

test("the keyboard completes a field and a value, and the chips follow to another page", async () => {
  const { keyboard } = dashboard.page;
  await dashboard.open("/traces");
  await keyboard.type("/app.pl");
  await option(/^attr\.app\.plan/).waitFor();
  await keyboard.press("Tab");
  await keyboard.type("fr");
  await option(/^free trial/).waitFor();
  await keyboard.press("ArrowDown");
  await keyboard.press("Enter");
  await expect.poll(turnNames).toEqual(["options", "parcel again"]);
  await expect
    .poll(() => dashboard.page.locator(".list-totals").innerText())
    .toMatch(/2 turns in all\s+0% failed\s+cost \$0\.016/);
  await keyboard.type("cost_usd>0.008\n");
  await expect.poll(turnNames).toEqual(["options"]);
  expect(address("filter")).toBe('attr.app.plan:"free trial" cost_usd>0.008');
  await keyboard.type("ver");
  await option(/^version/).waitFor();
  await dashboard.expectAccessibleEverywhere();
  await box().fill("");

  await keyboard.press("Backspace");
  await expect.poll(() => box().inputValue()).toBe("cost_usd>0.008");
  await keyboard.press("Backspace");
  await keyboard.type("1\n");
  await expect.poll(turnNames).toEqual(["options", "parcel again"]);
  await dashboard.page.getByRole("link", { name: "Overview" }).click();
  await expect.poll(() => dashboard.kpis()).toMatchObject({ Turns: "2", Cost: "$0.016" });
  await dashboard.button('Turn attr.app.plan:"free trial" into its opposite').click();
  await expect.poll(() => dashboard.kpis()).toMatchObject({ Turns: "2", Cost: "$0.008" });
  await dashboard.button("Clear Filter").click();
  await expect.poll(() => dashboard.kpis()).toMatchObject({ Turns: "4" });
});

test("a mistake is marked where it is, and the list stays", async () => {
  await dashboard.open("/traces");
  await box().fill('"😀 日本" verson:1.2');
  await box().press("Enter");
  const alert = dashboard.page.getByRole("alert");
  await expect.poll(() => alert.locator("mark").innerText()).toBe("verson");
  expect(await alert.innerText()).toContain("version");
  expect(await box().evaluate((input: HTMLInputElement) => input.value.slice(input.selectionStart ?? 0))).toBe(
    "verson:1.2",
  );
  expect(await turnNames()).toEqual(ALL);
  await dashboard.expectAccessibleEverywhere();
  await box().fill("version:1.1");
  await box().press("Enter");
  await expect.poll(turnNames).toEqual(["parcel"]);
  expect(await alert.count()).toBe(0);

  await dashboard.open("/traces?filter=cost_usd>lots");
  await expect.poll(() => alert.locator("mark").innerText()).toBe("lots");
  await dashboard.button("Remove cost_usd>lots").click();
  await expect.poll(turnNames).toEqual(ALL);
  dashboard.expectFailedRequests(/status of 400/);
});

test("Back takes away a search that was typed", async () => {
  await dashboard.open("/traces");
  await box().fill("friday");
  await expect.poll(turnNames).toEqual(["parcel again"]);
  await dashboard.page.goBack();
  await expect.poll(turnNames).toEqual(ALL);
  expect(await box().inputValue()).toBe("");
});

test("a value filters or is excluded, from a list, a turn and a chart", async () => {
  const { page } = dashboard;
  await dashboard.open("/traces?columns=turn version input_tokens");
  await dashboard.button("1.1").click();
  await dashboard.expectAccessibleEverywhere();
  await offer("Exclude this").click();
  await expect.poll(turnNames).toEqual(["options", "parcel again", "hostile"]);
  await dashboard.button("3,000").press("Enter");
  await page.keyboard.press("ArrowDown");
  await page.keyboard.press("Enter");
  await expect.poll(turnNames).toEqual(["parcel again", "hostile"]);
  expect(address("filter")).toBe("-version:1.1 input_tokens<=3000");

  await dashboard.open(`/traces/${id("parcel")}?tab=fields`);
  await dashboard.button("team").click();
  await offer("Only this").click();
  await expect.poll(turnNames).toEqual(["parcel", "hostile"]);

  await dashboard.open("/explore?by=attr.app.plan&measure=count");
  await dashboard.button("Filter by attr.app.plan:team, or exclude it").click();
  await offer("Exclude this").click();
  await expect.poll(() => page.locator(".bar").allInnerTexts()).toEqual([expect.stringMatching(/^free trial\s+2$/)]);
});

test("columns are chosen and remembered, and a saved view brings back its own", async () => {
  const { page } = dashboard;
  const headings = () => page.locator("th").allInnerTexts();
  await dashboard.open("/traces?filter=version:1.1");
  await expect
    .poll(() => dashboard.rows("Turns"))
    .toMatchObject([{ Answer: "It left the depot on Monday.", Cost: "$0.005" }]);
  expect(await page.locator(".turn-title").innerText()).toBe("Where is my parcel?");

  await dashboard.button("Columns").click();
  for (const field of ["app.plan", "total_tok"]) {
    await page.getByLabel("Add a column").fill(field);
    await page.keyboard.press("Enter");
  }
  for (const name of ["Hide In", "Hide Out", "Hide Time", "Move app.plan left"]) await dashboard.button(name).click();
  await dashboard.expectAccessibleEverywhere();
  await page.keyboard.press("Escape");
  const chosen = ["Status", "Turn", "Answer", "Model", "Cost", "app.plan", "Duration", "Tokens"];
  await expect.poll(headings).toEqual(chosen);
  expect(await dashboard.rows("Turns")).toMatchObject([{ "app.plan": "team", Tokens: "2,100" }]);

  await dashboard.open("/traces?filter=version:1.1");
  await expect.poll(headings).toEqual(chosen);
  await dashboard.button("Views").click();
  await page.getByLabel("Save this view as").fill("<b>Old</b> release");
  await page.keyboard.press("Enter");
  await dashboard.button("Columns").click();
  await dashboard.button("Reset the columns").click();
  await expect.poll(headings).toContain("Time");

  await dashboard.open("/models");
  await dashboard.button("Views").click();
  await page.getByRole("link", { name: "<b>Old</b> release" }).click();
  await expect.poll(turnNames).toEqual(["parcel"]);
  await expect.poll(headings).toEqual(chosen);
  await dashboard.button("<b>Old</b> release").click();
  await dashboard.button("Delete <b>Old</b> release").click();
  await page.getByText("No views yet").waitFor();
});

test("damaged preferences are ignored", async () => {
  await dashboard.page.evaluate(() => {
    localStorage.setItem("otelcol-genai.views", '[null, {"name": "away", "address": "//example.com"}]');
    localStorage.setItem("otelcol-genai.columns", "{");
  });
  await dashboard.open("/traces");
  await expect.poll(turnNames).toEqual(ALL);
  await dashboard.button("Views").click();
  await dashboard.page.getByText("No views yet").waitFor();
});

test("a hit is shown with the text around it, in the list and in the turn", async () => {
  const { page } = dashboard;
  await dashboard.open("/traces");
  await box().fill("umbrella");
  await expect
    .poll(() => page.locator(".hit").allInnerTexts())
    .toEqual([expect.stringContaining("green Umbrella stand")]);
  expect(await page.locator(".hit mark").innerText()).toBe("Umbrella");
  await page.locator(".row-link").click();
  await expect.poll(() => page.locator(".drawer mark").allInnerTexts()).toEqual(["Umbrella"]);
  await dashboard.expectAccessibleEverywhere();
});

test("a hit in a log is marked, however far into the record it is", async () => {
  const bodies = ["the Umbrella is wet", `${"dry ".repeat(500)}one umbrella more`, "nothing"];
  const records = bodies.map((body, index) => ({ time: Date.now() - index, level: "info" as const, body }));
  await dashboard.collector.send("logs", logs("helpdesk", records));
  for (const query of ["q=umbrella", "q=umb.*la&regex=true"]) {
    await dashboard.open(`/logs?${query}`);
    await expect.poll(() => dashboard.page.locator(".log mark").allInnerTexts()).toEqual(["Umbrella", "umbrella"]);
  }
  await dashboard.expectAccessibleEverywhere();
});

test("logs are filtered by their own fields and by their turn's, and only the turn's follow", async () => {
  const { page } = dashboard;
  const lines = () => page.locator(".log-body").allInnerTexts();
  const record = (level: "info" | "warn", turn: string) => ({
    time: Date.now(),
    level,
    body: `traceId=${id(turn)} ${level}`,
  });
  await dashboard.collector.send(
    "logs",
    logs("helpdesk", [record("warn", "parcel"), record("warn", "options"), record("info", "parcel")]),
  );
  await dashboard.open("/logs?filter=version:1.1");
  await expect.poll(lines).toHaveLength(2);
  await box().fill("level:");
  await option(/^warn/).click();
  await expect.poll(lines).toEqual([`traceId=${id("parcel")} warn`]);
  await page.getByRole("link", { name: "Traces" }).click();
  await expect.poll(turnNames).toEqual(["parcel"]);
});

test("a page that takes few fields says what it leaves out, and refuses others", async () => {
  await dashboard.open("/findings?filter=version:1.1");
  expect(await dashboard.text()).toContain("Not applied on this page: version:1.1");
  await box().fill("model:acme");
  await box().press("Enter");
  await expect.poll(() => dashboard.page.getByRole("alert").innerText()).toContain("service and tenant_id");
  await box().fill("service:");
  await option(/^helpdesk/).click();
  await expect.poll(() => address("service")).toBe("helpdesk");
  await dashboard.button("Remove service:helpdesk").click();
  await expect.poll(() => address("service")).toBeNull();
});

test("the explorer gives any measure by any field, and its link gives the same", async () => {
  const { page } = dashboard;
  await page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
  await dashboard.open("/explore");
  await dashboard.button("by model").click();
  await page.keyboard.type("app.plan\n");
  await page.getByLabel("Measure").selectOption("Cost per turn");
  await expect
    .poll(() => page.locator(".bar").allInnerTexts())
    .toEqual([expect.stringMatching(/^free trial.*\$0\.008$/s), expect.stringMatching(/^team.*\$0\.004$/s)]);
  await dashboard.expectAccessibleEverywhere();

  await dashboard.button("then by nothing").click();
  await option(/^version/).click();
  await dashboard.button("Table").click();
  await dashboard.button("Copy link").click();
  await page.goto(await page.evaluate(() => navigator.clipboard.readText()));
  await expect
    .poll(() => dashboard.rows("Groups"))
    .toMatchObject([
      { "app.plan": "free trial", Version: "1.2", "Cost per turn": "$0.008", Count: "2", Cost: "$0.016" },
      { "app.plan": "team", Version: "1.1", "Cost per turn": "$0.005" },
      { "app.plan": "team", Version: "1.2", "Cost per turn": "$0.003" },
    ]);
  await page.locator(".row-link").last().click();
  await expect.poll(turnNames).toEqual(["hostile"]);
});

test("the explorer charts over time, and reads the rows that have the field", async () => {
  const { page } = dashboard;
  await dashboard.open("/explore?by=attr.app.plan&measure=tokens&as=time");
  await expect.poll(() => page.locator(".legend li").allInnerTexts()).toEqual(["free trial", "team"]);
  expect(await dashboard.text()).toContain("over all: 10,400");
  await dashboard.expectAccessibleEverywhere();

  await dashboard.open("/explore?by=tool&measure=mean_duration");
  expect(await page.getByLabel("Rows").inputValue()).toBe("tools");
  await expect.poll(() => page.locator(".bar").allInnerTexts()).toEqual([expect.stringMatching(/^track.*50 ms$/s)]);
});

test("an answer about attributes says when a turn had more than are kept", async () => {
  const attributes = agent(Object.fromEntries(Array.from({ length: 100 }, (_, index) => [`key${index}`, index])));
  await dashboard.collector.send(
    "traces",
    traces("helpdesk", "crowded", Date.now(), [{ key: "root", name: "crowded", at: 0, lasts: 5, attributes }]),
  );
  for (const path of ["/explore?by=attr.app.plan", "/overview?filter=attr.key99:99", "/traces?filter=attr.key99:99"]) {
    await dashboard.open(path);
    await expect.poll(() => dashboard.text()).toContain("1 turn had more attributes than are kept");
  }
  await dashboard.page.getByRole("link", { name: "1 turn", exact: true }).click();
  await expect.poll(turnNames).toEqual(["crowded"]);
});
