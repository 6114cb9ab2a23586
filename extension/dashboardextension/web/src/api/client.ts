import { pendingRequests, refresh, refreshedAt } from "../state/refresh";
import { ROOT } from "../state/root";
import type { paths } from "./schema";
import type { Schemas } from "./types";

type Method = "get" | "post" | "delete";
export type Route<M extends Method = "get"> = {
  [P in keyof paths]: paths[P] extends Record<M, object> ? P : never;
}[keyof paths];

type Operation<P extends keyof paths, M extends Method> = paths[P][M];
type Reply<O> = O extends { responses: { 200: { content: { "application/json": infer R } } } } ? R : never;
type Body<O> = O extends { requestBody: { content: { "application/json": infer B } } } ? B : never;
type Arguments<O> = O extends { parameters: { query?: infer Q; path?: infer V } }
  ? ([NonNullable<Q>] extends [never] ? unknown : NonNullable<Q>) & (V extends object ? V : unknown)
  : never;

export class ApiError extends Error {
  /** The HTTP status, or 0 when the collector did not answer. */
  readonly status: number;
  readonly field: string | undefined;
  readonly traceId: string | undefined;

  constructor(status: number, { error, field, trace_id }: Partial<Schemas["Error"]>) {
    super(error ?? `The collector answered with status ${status}.`);
    this.status = status;
    this.field = field;
    this.traceId = trace_id;
  }
}

function address(route: string, values: unknown): string {
  const { fields, ...rest } = (values ?? {}) as Record<string, unknown>;
  const query = new URLSearchParams();
  let path = route;
  for (const [name, value] of Object.entries({ ...rest, ...(fields as object | undefined) })) {
    if (value === undefined) continue;
    if (path.includes(`{${name}}`)) path = path.replace(`{${name}}`, encodeURIComponent(String(value)));
    else for (const item of [value].flat()) query.append(name, String(item));
  }
  query.sort();
  return `${ROOT}/api/v1${path}${query.size > 0 ? `?${query}` : ""}`;
}

/** The address of a route, for a download or a stream. */
export function url<P extends Route>(route: P, values?: Arguments<Operation<P, "get">>): string {
  return address(route, values);
}

async function request<T>(href: string, init?: RequestInit): Promise<T> {
  const response = await fetch(href, init).catch(() => {
    throw new ApiError(0, { error: "The collector does not answer." });
  });
  if (!response.ok) throw new ApiError(response.status, await response.json().catch(() => ({})));
  return response.json();
}

async function counted<T>(reply: Promise<T>): Promise<T> {
  pendingRequests.value = pendingRequests.peek() + 1;
  try {
    return await reply;
  } finally {
    pendingRequests.value = pendingRequests.peek() - 1;
  }
}

const MAX_SHARED_REPLIES = 200;
const replies = new Map<string, Promise<unknown>>();
refreshedAt.subscribe(() => replies.clear());

/** Reads a route. Panels that ask the same thing between two refreshes share one request. */
export function get<P extends Route>(
  route: P,
  values?: Arguments<Operation<P, "get">>,
): Promise<Reply<Operation<P, "get">>> {
  const href = address(route, values);
  let reply = replies.get(href);
  if (!reply) {
    if (replies.size >= MAX_SHARED_REPLIES) replies.clear();
    reply = counted(request(href));
    replies.set(href, reply);
  }
  return reply as Promise<Reply<Operation<P, "get">>>;
}

/** Reads a route apart from the page's refreshes. */
export function poll<P extends Route>(
  route: P,
  timeoutMs: number,
  values?: Arguments<Operation<P, "get">>,
): Promise<Reply<Operation<P, "get">>> {
  return request(address(route, values), { signal: AbortSignal.timeout(timeoutMs) });
}

export async function post<P extends Route<"post">>(
  route: P,
  body: Body<Operation<P, "post">>,
  values?: Arguments<Operation<P, "post">>,
): Promise<Reply<Operation<P, "post">>> {
  const init = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  return request<Reply<Operation<P, "post">>>(address(route, values), init).finally(refresh);
}

/** Posts a file as it is. */
export async function upload<P extends Route<"post">>(route: P, file: Blob): Promise<Reply<Operation<P, "post">>> {
  const init = { method: "POST", headers: { "Content-Type": "application/octet-stream" }, body: file };
  return request<Reply<Operation<P, "post">>>(address(route, undefined), init).finally(refresh);
}

export async function remove<P extends Route<"delete">>(
  route: P,
  values: Arguments<Operation<P, "delete">>,
): Promise<Reply<Operation<P, "delete">>> {
  return request<Reply<Operation<P, "delete">>>(address(route, values), { method: "DELETE" }).finally(refresh);
}
