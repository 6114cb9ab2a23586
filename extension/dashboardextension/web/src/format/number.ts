/** What stands for a figure that nothing reported. It is never 0. */
export const UNKNOWN = "—";

export type Figure = number | null | undefined;
export type Format = (value: Figure) => string;

function known(format: (value: number) => string): Format {
  return (value) => (value == null || !Number.isFinite(value) ? UNKNOWN : format(value));
}

const whole = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });
const threeDigits = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 3 });
const short = new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 3 });

export const integer = known((value) => whole.format(value));

/** Exact below 100,000, and three digits with a suffix from there. */
export const count = known((value) => (Math.abs(value) < 100_000 ? whole : short).format(value));

/** Three digits at any size, for means, rates and axes. */
export const compact = known((value) => (Math.abs(value) < 1000 ? threeDigits : short).format(value));

/** A ratio as a percentage that rounds neither "a few" to none nor "nearly all" to all. */
export const percent = known((ratio) => {
  if (ratio > 0 && ratio < 0.001) return "<0.1%";
  if (ratio > 0.999 && ratio < 1) return ">99.9%";
  return `${Number((ratio * 100).toFixed(1))}%`;
});

export const duration = known((ms) => {
  if (ms === 0) return "0 ms";
  if (ms < 0.9995) return `${threeDigits.format(ms * 1000)} µs`;
  if (ms < 999.5) return `${threeDigits.format(ms)} ms`;
  if (ms < 59_950) return `${threeDigits.format(ms / 1000)} s`;
  const seconds = Math.round(ms / 1000);
  if (seconds < 3600) return twoUnits(seconds, 60, "m", "s");
  const minutes = Math.round(seconds / 60);
  if (minutes < 1440) return twoUnits(minutes, 60, "h", "m");
  return twoUnits(Math.round(minutes / 60), 24, "d", "h");
});

function twoUnits(amount: number, base: number, large: string, small: string): string {
  const rest = amount % base;
  return `${Math.floor(amount / base)}${large}${rest > 0 ? ` ${rest}${small}` : ""}`;
}

const BYTE_UNITS = ["B", "KiB", "MiB", "GiB", "TiB", "PiB"];

export const bytes = known((value) => {
  let scaled = value;
  let unit = 0;
  while (Math.abs(scaled) >= 999.5 && unit < BYTE_UNITS.length - 1) {
    scaled /= 1024;
    unit++;
  }
  return `${threeDigits.format(scaled)} ${BYTE_UNITS[unit]}`;
});

export interface Currency {
  symbol: string;
  perUsd: number;
}

const moneyFormats = new Map<string, Intl.NumberFormat>();

function places(minimumFractionDigits: number, maximumFractionDigits: number): Intl.NumberFormat {
  const key = `${minimumFractionDigits}-${maximumFractionDigits}`;
  const format =
    moneyFormats.get(key) ?? new Intl.NumberFormat("en-US", { minimumFractionDigits, maximumFractionDigits });
  moneyFormats.set(key, format);
  return format;
}

/** Converts USD for display. Small sums keep three significant digits, so that no cost reads as 0.00. */
export function formatMoney(usd: Figure, { symbol, perUsd }: Currency, { exact = false } = {}): string {
  if (usd == null || !Number.isFinite(usd)) return UNKNOWN;
  const amount = Math.abs(usd * perUsd);
  const prefix = `${usd < 0 ? "−" : ""}${symbol}${/\p{L}$/u.test(symbol) ? "\u00a0" : ""}`;
  if (amount > 0 && amount < 0.0000005) return `<${prefix}0.000001`;
  if (exact) return prefix + places(2, 6).format(amount);
  if (amount >= 1e6) return prefix + short.format(amount);
  if (amount >= 1e4) return prefix + whole.format(amount);
  const digits = amount >= 1 || amount === 0 ? 2 : Math.min(6, 2 - Math.floor(Math.log10(amount)));
  return prefix + places(2, digits).format(amount);
}

/** Reads one of the API's decimal strings. */
export function decimal(text: string | null | undefined): number | undefined {
  return text == null || text === "" ? undefined : Number(text);
}

/** A quotient that is unknown when either term is, or when there is nothing to divide by. */
export function ratio(part: Figure, total: Figure): number | undefined {
  return part == null || !total ? undefined : part / total;
}

/** A sum that is unknown only when every term is. */
export function sum(terms: readonly Figure[]): number | undefined {
  return terms.reduce<number | undefined>((total, term) => (term == null ? total : (total ?? 0) + term), undefined);
}

export function plural(amount: number, one: string, many = `${one}s`): string {
  return `${count(amount)} ${amount === 1 ? one : many}`;
}
