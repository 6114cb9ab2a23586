import { DAY, HOUR, MINUTE, SECOND } from "../format/time";

export const ALL_TIME = "all";

export const WINDOWS = [
  { id: "1m", label: "Last minute" },
  { id: "5m", label: "Last 5 minutes" },
  { id: "15m", label: "Last 15 minutes" },
  { id: "30m", label: "Last 30 minutes" },
  { id: "1h", label: "Last hour" },
  { id: "3h", label: "Last 3 hours" },
  { id: "6h", label: "Last 6 hours" },
  { id: "24h", label: "Last 24 hours" },
  { id: "3d", label: "Last 3 days" },
  { id: "7d", label: "Last 7 days" },
  { id: "30d", label: "Last 30 days" },
  { id: ALL_TIME, label: "All time" },
];

const UNITS: Record<string, number> = { m: MINUTE, h: HOUR, d: DAY };

/** The length of a window such as 20m, 3h or 7d. */
export function windowLength(id: string): number | undefined {
  const [, amount, unit = ""] = /^([1-9]\d{0,3})([mhd])$/.exec(id) ?? [];
  return amount ? Number(amount) * (UNITS[unit] ?? 0) : undefined;
}

/** The window to open with when the address names none: the shortest usual one that has something to show. */
export function openingWindow(oldest: number | undefined, newest: number | undefined, now: number): string {
  if (oldest === undefined || newest === undefined || now - oldest < HOUR) return "1h";
  return ["24h", "7d", "30d"].find((id) => now - newest < (windowLength(id) ?? 0)) ?? ALL_TIME;
}

const STEPS = [
  ...[1, 2, 5, 10, 15, 30].map((n) => n * SECOND),
  ...[1, 2, 3, 5, 10, 15, 30].map((n) => n * MINUTE),
  ...[1, 2, 3, 6, 12].map((n) => n * HOUR),
];

/** The shortest round step that cuts a length of time into no more than so many parts. */
export function roundStep(length: number, parts: number): number {
  return STEPS.find((step) => length / step <= parts) ?? Math.ceil(length / parts / DAY) * DAY;
}

/** Equal buckets, counted from the Unix epoch as the API counts them. */
export interface Buckets {
  first: number;
  step: number;
  length: number;
}

export function bucketsOver(start: number, end: number, step: number): Buckets {
  const first = Math.floor(start / step) * step;
  return { first, step, length: Math.max(1, Math.ceil((end - first) / step)) };
}

/** Puts each row in its bucket. Rows outside the buckets are left out. */
export function inBuckets<T extends { time?: string }>(buckets: Buckets, rows: readonly T[]): (T | undefined)[] {
  const placed = new Array<T | undefined>(buckets.length).fill(undefined);
  for (const row of rows) {
    const index = Math.floor((Date.parse(row.time ?? "") - buckets.first) / buckets.step);
    if (index >= 0 && index < buckets.length) placed[index] = row;
  }
  return placed;
}
