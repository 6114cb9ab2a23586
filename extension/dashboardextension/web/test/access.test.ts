import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, expect, test } from "vitest";
import { Dashboard } from "./support/browser";
import { freeAddresses, REPOSITORY } from "./support/collector";
import { agent, chat, id, traces } from "./support/otlp";

const dashboard = new Dashboard();
const { collector } = dashboard;
let provider: ChildProcess;
let issuer = "";

function turn(tenant: string) {
  const asked = JSON.stringify([{ role: "user", parts: [{ type: "text", content: `${tenant} asks of a walrus` }] }]);
  const call = { ...chat("acme-large", 120, 30), "gen_ai.input.messages": asked };
  return traces("shop", tenant, Date.now() - 60_000, [
    { key: "root", name: tenant, at: 0, lasts: 500, attributes: agent({ "tenant.id": tenant }) },
    { key: "call", parent: "root", name: "chat", at: 10, lasts: 5, attributes: call },
  ]);
}

beforeAll(async () => {
  const [providerAddress = "", dashboardAddress = ""] = await freeAddresses(2);
  const port = providerAddress.split(":")[1] ?? "";
  const passwords = join(collector.directory, "htpasswd");
  writeFileSync(passwords, "ann:first\n");
  issuer = `http://localhost:${port}`;
  collector.configs = ["password.yaml", "oidc.yaml"].map((name) => join(REPOSITORY, "deploy/team", name));
  collector.env = {
    OBS_DASHBOARD: dashboardAddress,
    OBS_DASHBOARD_URL: `http://${dashboardAddress}`,
    OBS_HTPASSWD: passwords,
    OBS_OIDC_ISSUER: issuer,
    OBS_OIDC_CLIENT_ID: "genai",
    OBS_OIDC_CLIENT_SECRET: "made-up",
  };
  const script = join(REPOSITORY, "tools/oidc/provider.mjs");
  const started = spawn(process.execPath, [script, port, `http://${dashboardAddress}/signed-in`], { env: {} });
  provider = started;
  await Promise.all([once(started.stdout, "data"), dashboard.start()]);
  await collector.until(async () => (await fetch(`${issuer}/.well-known/openid-configuration`)).ok);
  for (const tenant of ["acme", "globex"]) await collector.send("traces", turn(tenant));
});

afterAll(async () => {
  provider?.kill();
  await dashboard.stop();
});

// The sign-in page comes with 401. A 403 means that a page asked for what the role cannot have.
afterEach(async () => {
  await dashboard.page.goto("about:blank");
  await dashboard.page.context().clearCookies();
  const expected = (problem: string) => problem.includes("status of 401") || problem.startsWith(`request to ${issuer}`);
  expect(dashboard.problems.splice(0).filter((problem) => !expected(problem))).toEqual([]);
});

async function signInAtProvider(account: string, path = "/"): Promise<void> {
  const { page } = dashboard;
  await page.goto(collector.url + path);
  await page.getByRole("link", { name: "Sign in with single sign-on" }).click();
  await page.getByLabel("Account").fill(account);
  await page.getByLabel("Account").press("Enter");
  await page.waitForURL(`${collector.url}/**`);
}

const navigation = () => dashboard.page.getByRole("navigation", { name: "Pages" }).innerText();
const signInHeading = () => dashboard.page.getByRole("heading", { name: "Sign in" }).waitFor();

test("a viewer signs in through OIDC, sees one tenant, and signs out", async () => {
  const { page } = dashboard;
  await signInAtProvider("bob", "/traces");
  await expect.poll(() => dashboard.text()).toContain("acme asks of a walrus");
  expect(page.url()).toContain("/traces");
  expect(await dashboard.text()).not.toContain("globex");
  expect(await dashboard.card("Signed in").innerText()).toMatch(/bob@example.com\s+viewer of acme/);
  expect(await navigation()).not.toMatch(/Audit|Access/);
  const [cookie] = await page.context().cookies(collector.url);
  expect(cookie).toMatchObject({ name: "genai_session", httpOnly: true, sameSite: "Lax" });

  for (const path of ["/overview", "/pricing", "/pricing?tab=currencies", "/sources", `/traces/${id("acme")}`]) {
    await dashboard.open(path);
    const changes = page.getByRole("button", { name: /Add a|Override|Set price|Erase|Import|Use [A-Z]{3}/ });
    expect(await changes.count(), path).toBe(0);
  }
  await dashboard.open("/access");
  expect(await dashboard.text()).toContain("Not for your role");

  await dashboard.button("Sign out").click();
  await signInHeading();
  const replayed = await fetch(`${collector.url}/api/v1/turns`, {
    headers: { Cookie: `genai_session=${cookie?.value}` },
  });
  expect(replayed.status).toBe(401);
});

test("an analyst has every tenant's figures, and no page asks for content", async () => {
  const { page } = dashboard;
  await signInAtProvider("cat");
  await dashboard.loaded();
  expect(await navigation()).not.toMatch(/Logs|Sources/);
  const pages = await page.$$eval(".nav-link", (links) =>
    links.map((link) => new URL((link as HTMLAnchorElement).href).pathname),
  );
  for (const path of [...pages, `/traces/${id("acme")}`, `/traces/${id("acme")}?tab=messages`]) {
    await dashboard.open(path);
    expect(await dashboard.text(), path).not.toMatch(/walrus|not allowed/);
  }
  await dashboard.open("/traces");
  expect(await dashboard.rows("Turns")).toHaveLength(2);

  await page.context().clearCookies();
  await signInHeading();
}, 240_000);

test("somebody with no role or an unverified address, or another browser's code, gets no session", async () => {
  const { page } = dashboard;
  for (const [account, told] of [
    ["dan", "dan@example.com has no role here"],
    ["eve", "not accepted"],
  ] as const) {
    await signInAtProvider(account);
    expect(await page.getByRole("alert").innerText()).toContain(told);
    expect(await page.context().cookies(collector.url)).toEqual([]);
    await page.context().clearCookies();
  }
  await page.goto(`${collector.url}/signed-in?code=a&state=b`);
  expect(await page.getByRole("alert").innerText()).toContain("another browser");
  dashboard.expectFailedRequests(/40[03] .*signed-in/);
});

test("an admin signs in by password, makes a token, and revoking it ends its open stream", async () => {
  const { page } = dashboard;
  await page.goto(`${collector.url}/access`);
  expect(await dashboard.seriousViolations()).toEqual([]);
  for (const password of ["mistyped", "first"]) {
    await page.getByLabel("Name").fill("ann");
    await page.getByLabel("Password").fill(password);
    await dashboard.button("Sign in").click();
    if (password !== "first") expect(await page.getByRole("alert").innerText()).toContain("wrong");
  }
  await dashboard.button("Make a token").click();
  await page.getByLabel("Name", { exact: true }).fill("support bot");
  await dashboard.button("viewer").click();
  await page.getByLabel("Tenants").fill("globex");
  await page.getByLabel("Expires").fill("30d");
  await dashboard.expectAccessibleEverywhere();
  await dashboard.button("Make token").click();
  const secret = /genai_\w+/.exec(await page.getByRole("dialog", { name: "Your token" }).innerText())?.[0] ?? "";
  await dashboard.button("Done").click();
  await expect
    .poll(() => dashboard.rows("Tokens"))
    .toMatchObject([{ Name: "support bot", Allows: "viewer of globex", By: "ann" }]);
  expect(await page.content()).not.toContain(secret);
  await dashboard.expectAccessibleEverywhere();

  const asToken = (route: string) =>
    fetch(`${collector.url}/api/v1${route}`, { headers: { Authorization: `Bearer ${secret}` } });
  expect(await (await asToken("/turns")).json()).toMatchObject({ turns: [{ tenant_id: "globex" }] });
  const stream = await asToken("/stream");
  let ended = false;
  const read = stream.text().then(() => {
    ended = true;
  });
  await dashboard.button("Revoke support bot").click();
  expect([stream.status, ended]).toEqual([200, false]);
  await dashboard.button("Revoke").click();
  await read;
  expect((await asToken("/turns")).status).toBe(401);

  await dashboard.open("/audit");
  await dashboard.button("Tokens").click();
  await expect.poll(() => dashboard.rows("Audit events")).toMatchObject([{ Actor: "ann" }, { Actor: "ann" }]);
});
