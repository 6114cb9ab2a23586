// Three turns whose figures can be worked out by hand. At the rates below the calls of acme-large cost
// $0.0024, $0.006 and $0.009, and caching saves $0.0006. acme-local has no price.
import type { Collector } from "./collector";
import { type Attributes, agent, chat, id, keyValues, logs, metrics, nanos, tool, traces } from "./otlp";

const MINUTE = 60_000;
const MIB = 2 ** 20;
const START = Date.now() - 10 * MINUTE;

const PRICE = { model: "acme-large", input_per_million: "2", output_per_million: "10", cache_read_per_million: "0.5" };
const SHOPPER = agent({ "gen_ai.conversation.id": "conv-1", "tenant.id": "north" });
const TRACKER = { "mcp.server.name": "tracker", "mcp.transport": "stdio" };

const WEATHER: [string, string][] = [
  ["user", "Will it rain in Oslo?"],
  ["assistant", "Yes, from noon."],
];
const answer = { ...chat("acme-large", 2000, 200, WEATHER), "gen_ai.response.id": "reply-2" };

const TRACES = [
  traces("shop", "weather", START, [
    { key: "root", name: "weather turn", at: 0, lasts: 4000, attributes: SHOPPER },
    {
      key: "search",
      parent: "root",
      name: "qdrant query",
      at: 0,
      lasts: 100,
      attributes: { "db.system": "qdrant", "db.operation.name": "query", "db.vector.query.top_k": 4 },
    },
    {
      key: "plan",
      parent: "root",
      name: "chat plan",
      at: 100,
      lasts: 1000,
      attributes: { ...chat("acme-large", 1000, 100), "gen_ai.usage.cache_read.input_tokens": 400 },
    },
    {
      key: "tool",
      parent: "root",
      name: "execute_tool get_weather",
      at: 1100,
      lasts: 200,
      attributes: tool("get_weather", {
        "gen_ai.tool.call.arguments": '{"city":"Oslo"}',
        "gen_ai.tool.call.result": "rain at 12:00",
      }),
    },
    { key: "wrapper", parent: "root", name: "chat wrapper", at: 1300, lasts: 2100, attributes: answer },
    { key: "answer", parent: "wrapper", name: "chat answer", at: 1350, lasts: 2000, attributes: answer },
  ]),
  traces("shop", "ticket", START + MINUTE, [
    { key: "root", name: "ticket turn", at: 0, lasts: 6000, attributes: SHOPPER },
    {
      key: "guard",
      parent: "root",
      name: "check",
      at: 0,
      lasts: 10,
      attributes: { "guardrail.name": "topics", "guardrail.outcome": "blocked" },
    },
    {
      key: "list",
      parent: "root",
      name: "tools/list",
      at: 10,
      lasts: 30,
      attributes: { "mcp.method.name": "tools/list", ...TRACKER },
    },
    {
      key: "tool",
      parent: "root",
      name: "tools/call open_ticket",
      at: 50,
      lasts: 500,
      error: "the tracker is down",
      attributes: tool("open_ticket", { "mcp.method.name": "tools/call", ...TRACKER }),
    },
    {
      key: "answer",
      parent: "root",
      name: "chat",
      at: 600,
      lasts: 3000,
      attributes: chat("acme-large", 3000, 300, [
        ...WEATHER,
        ["user", "Open a ticket about it."],
        ["assistant", "I could not."],
      ]),
    },
  ]),
  traces("batch", "summary", START + 2 * MINUTE, [
    { key: "root", name: "summary turn", at: 0, lasts: 1000, attributes: agent({ "tenant.id": "south" }) },
    {
      key: "tool",
      parent: "root",
      name: "tools/call read_page",
      at: 0,
      lasts: 100,
      attributes: tool("read_page", {
        "mcp.method.name": "tools/call",
        "mcp.server.name": "wiki",
        "mcp.transport": "streamable_http",
      }),
    },
    {
      key: "answer",
      parent: "root",
      name: "chat",
      at: 100,
      lasts: 800,
      attributes: chat("acme-local", 500, 50, [
        ["user", "Кратко о Байкале"],
        ["assistant", "最も深い湖です。"],
      ]),
    },
  ]),
];

const LOGS = logs("shop", [
  { time: START, level: "info", body: "cart 17 loaded" },
  { time: START + 1000, level: "warn", body: "cart 18 is slow" },
  {
    time: START + MINUTE,
    level: "error",
    body: `[traceId=${id("ticket")} conv=conv-1 spanId=${id("tickettool", 16)}] tracker refused`,
  },
]);

function point(minute: number, attributes: Attributes, since = 0) {
  return {
    startTimeUnixNano: nanos(START + since * MINUTE),
    timeUnixNano: nanos(START + minute * MINUTE),
    attributes: keyValues(attributes),
  };
}

function gauge(name: string, unit: string, levels: number[], attributes: Attributes = {}) {
  return {
    name,
    unit,
    gauge: { dataPoints: levels.map((asDouble, index) => ({ ...point(index + 1, attributes), asDouble })) },
  };
}

function requests(status: string, counts: [minute: number, since: number, count: number][]) {
  const dataPoints = counts.map(([minute, since, count]) => ({
    ...point(minute, { status, uri: "/chat" }, since),
    count,
    sum: count * 250,
  }));
  return { name: "http.server.requests", unit: "milliseconds", histogram: { aggregationTemporality: 2, dataPoints } };
}

const METRICS = [
  // Micrometer's names. The app restarts after its 60th good reply, and gives 30 more.
  metrics("shop", [
    gauge("jvm.memory.used", "bytes", [100 * MIB, 128 * MIB], { area: "heap", id: "Eden" }),
    gauge("jvm.memory.used", "bytes", [50 * MIB, 50 * MIB], { area: "nonheap", id: "Metaspace" }),
    gauge("process.cpu.usage", "", [0.5, 0.25]),
    gauge("process.uptime", "milliseconds", [30_000, 90_000]),
    requests("200", [
      [1, 0, 40],
      [2, 0, 60],
      [4, 3, 30],
    ]),
    requests("503", [[1, 0, 10]]),
  ]),
  metrics("worker", [gauge("go.goroutine.count", "{goroutine}", [7, 9]), gauge("process.uptime", "s", [60, 120])]),
];

export async function sendKnownData(collector: Collector): Promise<void> {
  await collector.api("/pricing/overrides", PRICE);
  for (const request of TRACES) await collector.send("traces", request);
  await collector.send("logs", LOGS);
  for (const request of METRICS) await collector.send("metrics", request);
  await collector.until(async () => (await collector.api<{ turns: number }>("/usage/summary")).turns === TRACES.length);
}
