import { computed, signal } from "@preact/signals";
import type { Filter } from "../api/types";
import { joinTerms } from "../filter/syntax";
import { DAY, iso, MINUTE, SECOND } from "../format/time";
import { FILTERS } from "../views/dimensions";
import { status } from "./collector";
import { type Params, param, path, withParams } from "./location";
import { refreshedAt } from "./refresh";
import { can } from "./session";
import { ALL_TIME, type Buckets, bucketsOver, openingWindow, roundStep, windowLength } from "./windows";

const MAX_BUCKETS = 72;

const defaultWindow = signal("1h");

function instant(text: string | undefined): number | undefined {
  const time = Date.parse(text ?? "");
  return Number.isNaN(time) ? undefined : time;
}

export function chooseDefaultWindow(): void {
  const store = status.value?.store;
  defaultWindow.value = openingWindow(instant(store?.oldest), instant(store?.newest), Date.now());
}

export const fixedRange = computed(() => {
  const from = instant(param("from"));
  const to = instant(param("to"));
  return from !== undefined && to !== undefined && from < to ? { from, to } : undefined;
});

/** The sliding window, which applies when there is no fixed range. */
export const windowId = computed(() => {
  const id = param("window") ?? "";
  return id === ALL_TIME || windowLength(id) ? id : defaultWindow.value;
});

/** The time and the filters that the address selects. */
export interface Scope {
  /** Bounds for the API. A sliding window has no end, so a sender's fast clock hides nothing. */
  period: { from?: string; to?: string };
  start: number;
  end: number;
  buckets: Buckets;
  /** The buckets' step, as the API spells it. */
  bucket: string;
  filter: Filter;
  /** The rest of the selection, in the filter syntax. */
  terms: string | undefined;
}

export const filter = computed<Filter>(() =>
  Object.fromEntries(FILTERS.flatMap((name) => (param(name) === undefined ? [] : [[name, param(name)]]))),
);

export const terms = computed(() => joinTerms(param("filter"), param("q")) || undefined);

function bounds(now: number): Pick<Scope, "period" | "start" | "end"> {
  const range = fixedRange.value;
  if (range) return { period: { from: iso(range.from), to: iso(range.to) }, start: range.from, end: range.to };
  const length = windowLength(windowId.value);
  if (length) return { period: { from: iso(now - length) }, start: now - length, end: now };
  const store = status.peek()?.store;
  const start = Math.min(instant(store?.oldest) ?? now - DAY, now - MINUTE);
  return { period: {}, start, end: Math.max(now, (instant(store?.newest) ?? 0) + 1) };
}

export const scope = computed<Scope>(() => {
  const { period, start, end } = bounds(refreshedAt.value);
  const step = roundStep(end - start, MAX_BUCKETS);
  return {
    period,
    start,
    end,
    buckets: bucketsOver(start, end, step),
    bucket: `${step / SECOND}s`,
    filter: filter.value,
    terms: terms.value,
  };
});

/** Changes when the user asks for something else, and not as time passes. */
export const scopeKey = computed(() => JSON.stringify([fixedRange.value ?? windowId.value, filter.value, terms.value]));

/** A fixed range does not move, and a search or a comparison reads too much to repeat unasked. */
export const refreshesOnRequest = computed(() => Boolean(fixedRange.value || param("q") || path.value === "/compare"));

/** The parameters that every route over turns takes. */
export function selection({ period, terms, filter }: Scope, where?: Filter) {
  return { ...period, filter: terms, fields: { ...filter, ...where } };
}

export function rangeParams(from: number, to: number): Params {
  return { from: iso(from), to: iso(to), window: undefined };
}

export function windowParams(id: string): Params {
  return { window: id, from: undefined, to: undefined };
}

function current(names: readonly string[]): Params {
  return Object.fromEntries(names.map((name) => [name, param(name)]));
}

export const FOLLOWING_FIELDS = ["service", "tenant_id", "user_id", "api_key"];
const CARRIED = ["window", "from", "to", "refresh", "filter", ...FOLLOWING_FIELDS];

/** A link to a page that keeps the time, and whose turns are shown. */
export function pageHref(pathname: string, params?: Params): string {
  return withParams(pathname, { ...current(CARRIED), ...params });
}

/** A link to a page that keeps every filter. */
export function filteredHref(pathname: string, params?: Params): string {
  return pageHref(pathname, { ...filter.value, q: param("q"), ...params });
}

export function turnsHref(params?: Params): string {
  return filteredHref("/traces", params);
}

export function traceHref(traceId: string, params?: Params): string {
  return pageHref(`/traces/${encodeURIComponent(traceId)}`, params);
}

// The id is a parameter because it may be any text, and browsers rewrite a path segment such as "..".
/** The conversation's thread, or its turns for a reader who may not see content. */
export function conversationHref(conversationId: string): string {
  if (!can("viewer")) return pageHref("/traces", { conversation_id: conversationId, ...windowParams(ALL_TIME) });
  return pageHref("/conversations", { thread: conversationId });
}

export function priceHref(model: string): string {
  return pageHref("/pricing", { price: model });
}
