import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { dashboardForFile } from "./support/browser";
import { freeAddresses, REPOSITORY } from "./support/collector";
import { agent, chat, id, traces } from "./support/otlp";

const dashboard = dashboardForFile();
const { collector } = dashboard;
const PREFIX = "/genai";

// Puts the dashboard behind nginx, with the file that is shipped for it.
beforeAll(async () => {
  const [address] = await freeAddresses(1);
  const folder = mkdtempSync(join(tmpdir(), "nginx-"));
  const location = readFileSync(join(REPOSITORY, "deploy/nginx/genai.conf"), "utf8");
  const scratch = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((use) => `${use}_temp_path ${use};`);
  writeFileSync(
    join(folder, "nginx.conf"),
    `daemon off; master_process off; pid pid; events {}
    http { access_log off; ${scratch.join(" ")}
      server { listen ${address}; ${location.replace("http://localhost:4319", collector.url)} } }`,
  );
  const nginx = spawn("nginx", ["-p", folder, "-c", "nginx.conf", "-e", "stderr"], {
    env: { PATH: `${process.env.PATH}:/usr/sbin` },
    stdio: "inherit",
  });
  await once(nginx, "spawn");
  // A request outside this address fails a test.
  collector.url = `http://${address}${PREFIX}`;
  await collector.until(async () => (await fetch(`${collector.url}/healthz`)).ok);
  return async () => {
    if (nginx.kill()) await once(nginx, "exit");
    rmSync(folder, { recursive: true });
  };
});

function ask(name: string): Promise<void> {
  return collector.send(
    "traces",
    traces("shop", name, Date.now() - 60_000, [
      { key: "root", name, at: 0, lasts: 500, attributes: agent({}) },
      { key: "call", parent: "root", name: "chat", at: 0, lasts: 5, attributes: chat("acme-large", 120, 30) },
    ]),
  );
}

test("the empty dashboard turns into the first turn by itself", async () => {
  await dashboard.open("");
  await expect.poll(() => dashboard.text()).toContain(`OTEL_EXPORTER_OTLP_ENDPOINT=${collector.otlp}`);
  await ask("asked");
  await expect.poll(() => dashboard.kpis()).toMatchObject({ Turns: "1" });
});

test("the pages work from a deep link, and link to nothing outside the path", async () => {
  const { page } = dashboard;
  await dashboard.open(`/traces/${id("asked")}`);
  expect(await dashboard.kpis()).toMatchObject({ Tokens: "150" });
  for (const name of ["Traces", "Overview"]) {
    await page.getByRole("link", { name, exact: true }).first().click();
    await expect.poll(() => page.url()).toContain(`${PREFIX}/${name.toLowerCase()}`);
    await dashboard.loaded();
    const links = await page.$$eval("a[href]", (all) => all.map((link) => (link as HTMLAnchorElement).href));
    expect(links.filter((link) => !link.startsWith(collector.url))).toEqual([]);
  }
  await expect.poll(() => dashboard.kpis()).toMatchObject({ Turns: "1" });
});

test("the live tail is not held back by the proxy", async () => {
  await dashboard.open("/traces?refresh=0");
  await expect.poll(() => dashboard.page.locator(".live-status").innerText()).toBe("Live");
  await ask("live");
  await expect.poll(() => dashboard.rows("Turns")).toMatchObject([{ Turn: "live" }, { Turn: "asked" }]);
});
