// The names under which OpenTelemetry's runtime instrumentations and Micrometer report each quantity.
// The first that a service sends is used. Times are read in milliseconds, whatever their unit.
import type { MetricName, Read } from "./metric";

function named(...names: string[]): MetricName[] {
  return names.map((name) => ({ name }));
}

const coresBusy: Read = ({ rate }) => (rate === undefined ? undefined : rate / 1000);
const notIdle: Read = ({ value }) => (value === undefined ? undefined : 1 - value);

const OTEL_HEAP = { "jvm.memory.type": "heap" };
const MICROMETER_HEAP = { area: "heap" };

export const HEAP_POOLS: MetricName[] = [
  { name: "jvm.memory.used", where: OTEL_HEAP, by: "jvm.memory.pool.name" },
  { name: "jvm.memory.used", where: MICROMETER_HEAP, by: "id" },
  { name: "v8js.memory.heap.used", by: "v8js.heap.space.name" },
];
export const HEAP: MetricName[] = [
  { name: "jvm.memory.used", where: OTEL_HEAP },
  { name: "jvm.memory.used", where: MICROMETER_HEAP },
  { name: "process.runtime.jvm.memory.usage", where: { type: "heap" } },
  ...named("v8js.memory.heap.used", "go.memory.used", "process.runtime.go.mem.heap_alloc"),
];
export const HEAP_COMMITTED: MetricName[] = [
  { name: "jvm.memory.committed", where: OTEL_HEAP },
  { name: "jvm.memory.committed", where: MICROMETER_HEAP },
  ...named("v8js.memory.heap.limit", "process.runtime.go.mem.heap_sys"),
];
export const HEAP_AFTER_GC = named("jvm.memory.used_after_last_gc", "jvm.gc.live.data.size");
export const RESIDENT: MetricName[] = [
  { name: "process.memory.usage" },
  { name: "process.runtime.cpython.memory", where: { type: "rss" } },
];
export const MEMORY = [...HEAP, ...RESIDENT];

export const CPU_TIME = named("process.cpu.time", "jvm.cpu.time", "process.runtime.cpython.cpu_time");
export const PROCESS_CPU: MetricName[] = [
  ...named("process.cpu.usage", "jvm.cpu.recent_utilization", "process.cpu.utilization"),
  ...named("process.runtime.jvm.cpu.utilization", "process.runtime.cpython.cpu.utilization"),
  ...CPU_TIME.map((choice) => ({ ...choice, read: coresBusy })),
];
export const SYSTEM_CPU: MetricName[] = [
  ...named("system.cpu.usage", "jvm.system.cpu.utilization"),
  ...["cpu.mode", "system.cpu.state", "state"].map<MetricName>((key) => ({
    name: "system.cpu.utilization",
    where: { [key]: "idle" },
    merge: "avg",
    read: notIdle,
  })),
];
export const LOAD = named("system.load.average.1m", "jvm.system.cpu.load_1m", "system.cpu.load_average.1m");

export const THREADS = named(
  "jvm.thread.count",
  "jvm.threads.live",
  "process.thread.count",
  "process.runtime.cpython.thread_count",
);
export const THREAD_STATES: MetricName[] = [
  { name: "jvm.thread.count", by: "jvm.thread.state" },
  { name: "jvm.threads.states", by: "state" },
];
export const GOROUTINES = named("go.goroutine.count", "process.runtime.go.goroutines");
export const EVENT_LOOP_USE = named("nodejs.eventloop.utilization");
export const EVENT_LOOP_P50 = named("nodejs.eventloop.delay.p50");
export const EVENT_LOOP_P99 = named("nodejs.eventloop.delay.p99");

export const UPTIME = named("process.uptime", "runtime.uptime");
export const CLASSES = named("jvm.class.count", "jvm.classes.loaded");
export const OPEN_FILES = named(
  "process.files.open",
  "process.unix.file_descriptor.count",
  "process.open_file_descriptor.count",
  "jvm.file_descriptor.count",
);
export const DISK_FREE: MetricName[] = [
  { name: "disk.free" },
  { name: "system.filesystem.usage", where: { "system.filesystem.state": "free" } },
  { name: "system.filesystem.usage", where: { state: "free" } },
];

export const GC_TIME = named("jvm.gc.pause", "jvm.gc.duration", "v8js.gc.duration", "process.runtime.go.gc.pause_ns");
export const GC_COUNT = [
  ...named("go.gc.count", "process.runtime.go.gc.count", "cpython.gc.collections", "process.runtime.cpython.gc_count"),
  ...GC_TIME,
];
export const GC_OVERHEAD = named("jvm.gc.overhead");
export const GC_CONCURRENT = named("jvm.gc.concurrent.phase.time");
export const BUFFERS = named("jvm.buffer.memory.used", "jvm.buffer.memory.usage");
export const BUFFER_CAPACITY = named("jvm.buffer.total.capacity", "jvm.buffer.memory.limit");

function http(side: "server" | "client", current?: string, older?: string, micrometer?: string): MetricName[] {
  return [
    { name: `http.${side}.request.duration`, by: current },
    { name: `http.${side}.duration`, by: older },
    { name: `http.${side}.requests`, by: micrometer },
  ];
}

// Micrometer can also send its count of active tasks as a histogram, which says nothing of the present.
function gauges(...names: string[]): MetricName[] {
  return names.map((name) => ({ name, type: "gauge" }));
}

export const REQUESTS = http("server");
export const REQUESTS_BY_STATUS = http("server", "http.response.status_code", "http.status_code", "status");
export const REQUESTS_BY_ROUTE = http("server", "http.route", "http.route", "uri");
export const OUTBOUND = http("client");
export const OUTBOUND_BY_HOST = http("client", "server.address", "net.peer.name", "client.name");
export const SERVER_IN_FLIGHT = gauges("http.server.active_requests", "http.server.requests.active");
export const CLIENT_IN_FLIGHT = gauges("http.client.active_requests", "http.client.requests.active");
export const ACTIVE_OPERATIONS = gauges("gen_ai.client.operation.active");
export const ACTIVE_OPERATIONS_BY_TYPE = ACTIVE_OPERATIONS.map((choice) => ({
  ...choice,
  by: "gen_ai.operation.name",
}));

export const SESSIONS_ACTIVE = named("tomcat.sessions.active.current");
export const SESSIONS_LONGEST = named("tomcat.sessions.alive.max");
export const SESSIONS_CREATED = named("tomcat.sessions.created");
export const SESSIONS_EXPIRED = named("tomcat.sessions.expired");
export const SESSIONS_REJECTED = named("tomcat.sessions.rejected");
export const LOG_EVENTS: MetricName[] = [
  { name: "logback.events", by: "level" },
  { name: "log4j2.events", by: "level" },
];

export const TIME_PER_CHUNK = named(
  "gen_ai.client.operation.time_per_output_chunk",
  "gen_ai.server.time_per_output_token",
);
export const SANDBOX_BLOCKS = named("sandbox.guard.blocked");
export const SANDBOX_BLOCKS_BY_CATEGORY: MetricName[] = [{ name: "sandbox.guard.blocked", by: "category" }];
export const SANDBOX_BLOCKS_BY_REASON: MetricName[] = [{ name: "sandbox.guard.blocked", by: "reason" }];
