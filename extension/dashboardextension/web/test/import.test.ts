import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { dashboardForFile } from "./support/browser";
import { REPOSITORY } from "./support/collector";

const dashboard = dashboardForFile();

function saved(name: string): string {
  return readFileSync(join(REPOSITORY, "internal/otlpfile/testdata", name), "utf8");
}

async function drop(name: string, text: string): Promise<void> {
  const { page } = dashboard;
  const dataTransfer = await page.evaluateHandle(
    (file) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([file.text], file.name));
      return transfer;
    },
    { name, text },
  );
  await page.dispatchEvent("main", "dragenter", { dataTransfer });
  await page.locator(".drop-cover, .drop-zone.holding").waitFor();
  await page.dispatchEvent("main", "drop", { dataTransfer });
}

function outcomes(): Promise<string[]> {
  return dashboard.page.locator(".upload[aria-busy=false]").allInnerTexts();
}

test("a dropped file shows as a masked turn, counts once, and is audited", async () => {
  const { page } = dashboard;
  await dashboard.open("/overview");
  await drop("app.log", saved("python.log"));
  await drop("again.log", saved("python.log"));
  const taken = expect.stringMatching(/Took 4 spans from Python's console exporter\. Skipped 3 lines/);
  await expect.poll(outcomes).toEqual([taken, taken]);
  await dashboard.expectAccessibleEverywhere();

  await page.getByRole("link", { name: "Show the turns" }).first().click();
  await expect.poll(() => dashboard.rows("Turns")).toMatchObject([{ Status: "ok", In: "300", Out: "45" }]);
  await page.locator("a.row-link").click();
  await expect.poll(() => dashboard.text()).toContain("4 spans");
  await page.getByRole("link", { name: "Messages" }).click();
  await expect.poll(() => dashboard.text()).toContain("Where is order A-17?");
  expect(await dashboard.text()).not.toContain("ann@example.com");

  await dashboard.open("/audit?type=import");
  await expect.poll(() => dashboard.rows("Audit events")).toMatchObject([{ Type: "import" }, { Type: "import" }]);
});

test("a chosen file of no known form is named", async () => {
  const { page } = dashboard;
  await dashboard.open("/overview");
  await dashboard.button("Import files").click();
  const buffer = Buffer.from("id,name,cost\n1,chat,2\n");
  await page.locator("input[type=file]").setInputFiles({ name: "<b>.csv", mimeType: "text/csv", buffer });
  await expect.poll(outcomes).toEqual([expect.stringMatching(/^<b>\.csv.*it seems to be a CSV table/s)]);
  dashboard.expectFailedRequests(/status of 400/);
});
