import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { delimiter, join } from "node:path";
import axe from "axe-core";
import { type Browser, chromium, type Locator, type Page } from "playwright-core";
import { afterAll, afterEach, beforeAll, expect } from "vitest";
import { Collector } from "./collector";

export const LAPTOP = { width: 1440, height: 900 };
export const PHONE = { width: 390, height: 800 };

// A page is left before an optimising compiler pays.
const ARGUMENTS = ["--disable-gpu", "--disable-quic", "--js-flags=--no-turbofan --no-maglev"];

function chromiumPath(): string {
  // The first is the same engine without the browser's own interface, and takes a quarter less CPU.
  const names = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"];
  const folders = (process.env.PATH ?? "").split(delimiter);
  const onPath = names.flatMap((name) => folders.map((folder) => join(folder, name)));
  const found = process.env.CHROMIUM ?? onPath.find(existsSync);
  if (!found) throw new Error("Install Chromium, or set CHROMIUM to its path.");
  return found;
}

/** A collector and a browser tab on its dashboard. */
export class Dashboard {
  readonly collector = new Collector();
  page!: Page;
  /** Console errors, exceptions, script dialogs and requests to other hosts. A test fails if any are left. */
  problems: string[] = [];
  private browser?: Browser;

  async start(): Promise<void> {
    const launch = chromium.launch({ executablePath: chromiumPath(), args: ARGUMENTS });
    [this.browser] = await Promise.all([launch, this.collector.start()]);
    this.page = await this.browser.newPage({ viewport: LAPTOP, timezoneId: "Asia/Kolkata", reducedMotion: "reduce" });
    this.page.on(
      "console",
      (message) => message.type() === "error" && this.problems.push(`${message.text()} ${message.location().url}`),
    );
    this.page.on("pageerror", (error) => this.problems.push(String(error)));
    this.page.on("dialog", (dialog) => {
      this.problems.push(`script dialog: ${dialog.message()}`);
      return dialog.dismiss();
    });
    this.page.on("request", (request) => {
      const url = request.url();
      if (!url.startsWith(this.collector.url) && !url.startsWith("data:")) this.problems.push(`request to ${url}`);
    });
  }

  async stop(): Promise<void> {
    await this.browser?.close();
    await this.collector.stop();
  }

  async open(path: string): Promise<void> {
    await this.page.goto(this.collector.url + path);
    await this.loaded();
  }

  async loaded(): Promise<void> {
    await this.page.locator("main > *").first().waitFor();
    await expect.poll(() => this.page.locator("[aria-busy=true]").count()).toBe(0);
  }

  button(name: string): Locator {
    return this.page.getByRole("button", { name, exact: true });
  }

  card(title: string): Locator {
    return this.page.getByRole("region", { name: title, exact: true });
  }

  text(): Promise<string> {
    return this.page.locator("main").innerText();
  }

  /** The headline figures by label. */
  kpis(): Promise<Record<string, string>> {
    return this.page.$$eval(".kpi", (kpis) =>
      Object.fromEntries(kpis.map((kpi) => [kpi.ariaLabel, kpi.querySelector(".kpi-value")?.textContent])),
    );
  }

  /** A table's rows, each by the headings of its columns. A turn is given by its name. */
  rows(label: string): Promise<Record<string, string | undefined>[]> {
    return this.page.$$eval(`table[aria-label="${label}"] tbody tr`, (rows) =>
      rows.map((row) => {
        const headings = [...(row.closest("table")?.querySelectorAll("th") ?? [])];
        return Object.fromEntries(
          headings.map((th, index) => {
            const cell = row.children[index];
            return [th.textContent, (cell?.querySelector(".turn-name") ?? cell)?.textContent?.trim()];
          }),
        );
      }),
    );
  }

  async seriousViolations(runOnly?: string[]): Promise<string[]> {
    await this.page.evaluate(`window.axe || (() => { ${axe.source} })()`);
    const { violations } = await this.page.evaluate<axe.AxeResults>(
      `axe.run(${JSON.stringify({ resultTypes: ["violations"], runOnly })})`,
    );
    return violations
      .filter(({ impact }) => impact === "serious" || impact === "critical")
      .flatMap(({ id, nodes }) => nodes.map(({ html, failureSummary }) => `${id}: ${html} ${failureSummary}`));
  }

  /** The open page has no serious axe finding in either theme, and fits a phone. */
  async expectAccessibleEverywhere(): Promise<void> {
    for (const colorScheme of ["dark", "light"] as const) {
      await this.page.emulateMedia({ colorScheme });
      await this.page.locator(`html[data-theme=${colorScheme}]`).waitFor();
      await this.keepScreenshot(colorScheme);
      expect(await this.seriousViolations(colorScheme === "dark" ? ["color-contrast"] : undefined)).toEqual([]);
    }
    await this.page.setViewportSize(PHONE);
    await expect
      .poll(() => this.page.evaluate(() => document.documentElement.scrollWidth))
      .toBeLessThanOrEqual(PHONE.width);
    await this.keepScreenshot("phone");
    await this.page.setViewportSize(LAPTOP);
  }

  /** For a person to look at, in the folder that SCREENSHOTS names. */
  private async keepScreenshot(look: string): Promise<void> {
    const folder = process.env.SCREENSHOTS;
    const test = expect.getState().currentTestName?.replace(/\W+/g, "-").slice(0, 60);
    if (folder) await this.page.screenshot({ path: join(folder, `${test}-${look}.png`) });
  }

  async download(card: string, link: string): Promise<string> {
    const download = this.page.waitForEvent("download");
    await this.card(card).getByRole("link", { name: link, exact: true }).click();
    return readFile(await (await download).path(), "utf8");
  }

  /** Accepts the console's report of requests that were meant to fail. */
  expectFailedRequests(reason: RegExp): void {
    expect(this.problems).toContainEqual(expect.stringMatching(reason));
    this.problems = this.problems.filter((problem) => !reason.test(problem));
  }
}

export function dashboardForFile(): Dashboard {
  const dashboard = new Dashboard();
  beforeAll(() => dashboard.start());
  afterAll(() => dashboard.stop());
  afterEach(() => expect(dashboard.problems.splice(0)).toEqual([]));
  return dashboard;
}
