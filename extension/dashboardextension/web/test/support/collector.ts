import { type ChildProcess, spawn } from "node:child_process";
import { randomInt } from "node:crypto";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

export const REPOSITORY = resolve(import.meta.dirname, "../../../../..");

const LISTENERS = ["OBS_OTLP_GRPC", "OBS_OTLP_HTTP", "OBS_DASHBOARD", "OBS_METRICS", "OBS_TELEMETRY"];
const SETTLE_SOON = "exporters.jsonl.settle_after=200ms";
const DEADLINE_MS = 60_000;

/**
 * An address that stays free, in the way of Go's collectortest.FreeAddress: its port lies below those that the
 * system hands out, and other tests pass it over because this process holds the UDP port of the same number.
 */
async function freeAddress(): Promise<string> {
  const port = randomInt(12_000, 30_000);
  try {
    await once(createSocket("udp4").unref().bind(port, "127.0.0.1"), "listening");
    const server = createServer().listen(port, "127.0.0.1");
    await once(server, "listening");
    await once(server.close(), "close");
    return `127.0.0.1:${port}`;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EADDRINUSE") throw error;
    return freeAddress();
  }
}

export function freeAddresses(count: number): Promise<string[]> {
  return Promise.all(Array.from({ length: count }, freeAddress));
}

/** The built binary with the shipped config, on free loopback ports and a scratch folder. */
export class Collector {
  readonly directory = mkdtempSync(join(tmpdir(), "dashboard-test-"));
  /** More config files and variables, to set before the start. */
  configs: string[] = [];
  env: Record<string, string> = {};
  url = "";
  otlp = "";
  private process?: ChildProcess;
  private output = "";

  async start(): Promise<void> {
    const addresses = await freeAddresses(LISTENERS.length);
    const listeners = { ...Object.fromEntries(LISTENERS.map((name, index) => [name, addresses[index]])), ...this.env };
    const configs = [join(REPOSITORY, "config.yaml"), ...this.configs].flatMap((path) => ["--config", path]);
    this.url = `http://${listeners.OBS_DASHBOARD}`;
    this.otlp = `http://${listeners.OBS_OTLP_HTTP}`;
    this.process = spawn(join(REPOSITORY, "bin/otelcol-genai"), [...configs, "--set", SETTLE_SOON], {
      env: { PATH: process.env.PATH, ...listeners, OBS_DATA_DIR: this.directory },
      stdio: ["ignore", "ignore", "pipe"],
    });
    this.process.stderr?.on("data", (chunk) => {
      this.output += chunk;
    });
    await once(this.process, "spawn");
    await this.until(async () => (await this.offer("traces", {})).ok && (await fetch(`${this.url}/healthz`)).ok);
  }

  async stop(): Promise<void> {
    if (this.process?.exitCode === null && this.process.kill()) await once(this.process, "exit");
    this.process = undefined;
    rmSync(this.directory, { recursive: true, force: true });
  }

  offer(signal: string, request: object | string): Promise<Response> {
    const body = typeof request === "string" ? request : JSON.stringify(request);
    return fetch(`${this.otlp}/v1/${signal}`, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body,
    });
  }

  async send(signal: string, request: object | string): Promise<void> {
    const response = await this.offer(signal, request);
    if (!response.ok) throw new Error(`${signal} were refused: ${await response.text()}`);
  }

  async api<T>(route: string, body?: object): Promise<T> {
    const init = body && {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(body),
    };
    const response = await fetch(`${this.url}/api/v1${route}`, init);
    if (!response.ok) throw new Error(`${route}: ${await response.text()}`);
    return response.json();
  }

  async until(holds: () => Promise<boolean>): Promise<void> {
    const deadline = Date.now() + DEADLINE_MS;
    while (!(await holds().catch(() => false))) {
      if (Date.now() > deadline || this.process?.exitCode !== null)
        throw new Error(`Waited in vain for ${holds}\n${this.output}`);
      await sleep(100);
    }
  }
}
