import { createHash } from "node:crypto";

export type Attributes = Record<string, string | number>;

/** A trace's or a span's id, the same for the same name. */
export function id(name: string, length: 16 | 32 = 32): string {
  return createHash("sha256").update(name).digest("hex").slice(0, length);
}

export function nanos(ms: number): string {
  return `${Math.round(ms)}000000`;
}

export function keyValues(attributes: Attributes = {}) {
  return Object.entries(attributes).map(([key, value]) => {
    if (typeof value === "string") return { key, value: { stringValue: value } };
    return { key, value: Number.isInteger(value) ? { intValue: String(value) } : { doubleValue: value } };
  });
}

function resource(service: string) {
  return { attributes: keyValues({ "service.name": service }) };
}

export interface SpanSpec {
  /** Names the span within its trace. */
  key: string;
  parent?: string;
  name: string;
  /** Milliseconds from the start of the trace. */
  at: number;
  lasts: number;
  attributes?: Attributes;
  error?: string;
}

export function traces(service: string, trace: string, start: number, specs: SpanSpec[]) {
  const spans = specs.map(({ key, parent, name, at, lasts, attributes, error }) => ({
    traceId: id(trace),
    spanId: id(trace + key, 16),
    parentSpanId: parent && id(trace + parent, 16),
    name,
    kind: 1,
    startTimeUnixNano: nanos(start + at),
    endTimeUnixNano: nanos(start + at + lasts),
    attributes: keyValues(attributes),
    status: error && { code: 2, message: error },
  }));
  return { resourceSpans: [{ resource: resource(service), scopeSpans: [{ scope: { name: "test" }, spans }] }] };
}

const SEVERITIES = { info: 9, warn: 13, error: 17 };

export function logs(service: string, records: { time: number; level: keyof typeof SEVERITIES; body: string }[]) {
  const logRecords = records.map(({ time, level, body }) => ({
    timeUnixNano: nanos(time),
    severityNumber: SEVERITIES[level],
    body: { stringValue: body },
  }));
  return { resourceLogs: [{ resource: resource(service), scopeLogs: [{ logRecords }] }] };
}

export function metrics(service: string, list: object[]) {
  return { resourceMetrics: [{ resource: resource(service), scopeMetrics: [{ metrics: list }] }] };
}

export function chat(model: string, input: number, output: number, messages?: [string, string][]): Attributes {
  const json = (list: [string, string][]) =>
    JSON.stringify(list.map(([role, content]) => ({ role, parts: [{ type: "text", content }] })));
  return {
    "gen_ai.operation.name": "chat",
    "gen_ai.provider.name": "acme",
    "gen_ai.request.model": model,
    "gen_ai.usage.input_tokens": input,
    "gen_ai.usage.output_tokens": output,
    ...(messages && {
      "gen_ai.input.messages": json(messages.slice(0, -1)),
      "gen_ai.output.messages": json(messages.slice(-1)),
    }),
  };
}

export function tool(name: string, more?: Attributes): Attributes {
  return { "gen_ai.operation.name": "execute_tool", "gen_ai.tool.name": name, ...more };
}

export function agent(more?: Attributes): Attributes {
  return { "gen_ai.operation.name": "invoke_agent", ...more };
}
