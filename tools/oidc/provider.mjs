// Runs oidc-provider on loopback, with one client that must use PKCE: node provider.mjs PORT REDIRECT_URL
import { generateKeyPairSync, randomUUID } from "node:crypto";
import { createServer } from "node:http";
import Provider from "oidc-provider";

const [port, redirect] = process.argv.slice(2);
const SCOPES = "openid profile email groups";
const ACCOUNTS = {
  ann: { email: "ann@example.com", email_verified: true },
  bob: { email: "bob@example.com", email_verified: true, groups: ["acme-support", "lunch"] },
  cat: { email: "cat@example.com", email_verified: true, groups: ["finance"] },
  dan: { email: "dan@example.com", email_verified: true },
  eve: { email: "ann@example.com", email_verified: false },
};

// Its name differs from the dashboard's 127.0.0.1, so that the browser takes it for another site.
const provider = new Provider(`http://localhost:${port}`, {
  clients: [{ client_id: "genai", client_secret: "made-up", redirect_uris: [redirect] }],
  pkce: { required: () => true },
  claims: { profile: ["name"], email: ["email", "email_verified"], groups: ["groups"] },
  findAccount: (_, id) => ({ accountId: id, claims: () => ({ sub: id, ...ACCOUNTS[id] }) }),
  jwks: { keys: [generateKeyPairSync("rsa", { modulusLength: 2048 }).privateKey.export({ format: "jwk" })] },
  cookies: { keys: [randomUUID()] },
  // The built-in pages load a font from the internet.
  features: { devInteractions: { enabled: false } },
  renderError: (context, error) => {
    context.body = error;
  },
});

async function interact(request, response) {
  const accountId = new URL(request.url, provider.issuer).searchParams.get("account");
  if (!accountId) {
    response.setHeader("Content-Type", "text/html");
    response.end('<link rel="icon" href="data:,"><form><label>Account <input name="account"></label></form>');
    return;
  }
  const grant = new provider.Grant({ accountId, clientId: "genai" });
  grant.addOIDCScope(SCOPES);
  const result = { login: { accountId }, consent: { grantId: await grant.save() } };
  await provider.interactionFinished(request, response, result);
}

const serve = provider.callback();
createServer((request, response) => (request.url.startsWith("/interaction/") ? interact : serve)(request, response))
  .listen(Number(port), "127.0.0.1")
  .on("listening", () => console.log("listening"));
