import { theme } from "../state/theme";

const PALETTE_SIZE = 8;
const MAX_REMEMBERED = 1000;

export const GOOD = "var(--series-good)";
export const BAD = "var(--series-bad)";
export const OTHER = "var(--series-other)";

export function seriesColor(index: number): string {
  return `var(--series-${index % PALETTE_SIZE})`;
}

const WARN = seriesColor(2);

const MEANINGS = new Map<string, string>([
  ...["ok", "allowed", "2xx"].map((value) => [value, GOOD] as const),
  ...["error", "fatal", "blocked", "5xx"].map((value) => [value, BAD] as const),
  ...["incomplete", "flagged", "warn", "4xx"].map((value) => [value, WARN] as const),
  ...["", "cancelled", "unknown", "debug", "trace", "timeout"].map((value) => [value, OTHER] as const),
  ...["running", "info", "3xx"].map((value) => [value, seriesColor(0)] as const),
  ["approved", seriesColor(4)],
  ["injection", seriesColor(3)],
  ["denied", seriesColor(5)],
]);

const remembered = new Map<string, Map<string, number>>();

/** Colours a dimension's values. A value keeps its colour across charts and refreshes where it can. */
export function colorsFor(dimension: string, values: readonly string[]): string[] {
  const known = remembered.get(dimension) ?? new Map<string, number>();
  remembered.set(dimension, known);
  if (known.size > MAX_REMEMBERED) known.clear();
  const taken = new Set<number>();
  return values.map((value) => {
    const meaning = MEANINGS.get(value);
    if (meaning) return meaning;
    let index = known.get(value) ?? known.size % PALETTE_SIZE;
    if (!known.has(value)) known.set(value, index);
    while (taken.has(index) && taken.size < PALETTE_SIZE) index = (index + 1) % PALETTE_SIZE;
    taken.add(index);
    return seriesColor(index);
  });
}

const resolved = new Map<string, string>();

/** A CSS colour as the current theme has it, for a canvas, which knows no variables. */
export function paint(color: string): string {
  const key = `${theme.value} ${color}`;
  let value = resolved.get(key);
  if (!value) {
    const probe = document.body.appendChild(document.createElement("span"));
    probe.style.color = color;
    value = getComputedStyle(probe).color;
    probe.remove();
    resolved.set(key, value);
  }
  return value;
}
