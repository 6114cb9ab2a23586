import { UNKNOWN } from "./number";

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

type Instant = string | number;

function formatter(options: Intl.DateTimeFormatOptions): (instant: Instant) => string {
  const format = new Intl.DateTimeFormat("en-US", { hourCycle: "h23", ...options });
  return (instant) => {
    const date = new Date(instant);
    return Number.isNaN(date.getTime()) ? UNKNOWN : format.format(date);
  };
}

const CLOCK = { hour: "2-digit", minute: "2-digit" } as const;
const DATE = { month: "short", day: "numeric" } as const;

export const day = formatter(DATE);
export const dayAndYear = formatter({ ...DATE, year: "numeric" });
export const minute = formatter(CLOCK);
export const second = formatter({ ...CLOCK, second: "2-digit" });
export const millisecond = formatter({ ...CLOCK, second: "2-digit", fractionalSecondDigits: 3 });
export const fullTime = formatter({ ...DATE, year: "numeric", ...CLOCK, second: "2-digit", timeZoneName: "short" });

export const timeZone = new Intl.DateTimeFormat().resolvedOptions().timeZone;

/** A local time with as much of its date as differs from today's. */
export function timestamp(instant: Instant, clock = second): string {
  const date = new Date(instant);
  const today = new Date();
  if (date.toDateString() === today.toDateString()) return clock(instant);
  return `${(date.getFullYear() === today.getFullYear() ? day : dayAndYear)(instant)}, ${clock(instant)}`;
}

export function timeSpan(from: number, to: number): string {
  const clock = to - from < 10 * MINUTE && (from % MINUTE !== 0 || to % MINUTE !== 0) ? second : minute;
  const sameDay = new Date(from).toDateString() === new Date(to).toDateString();
  return `${day(from)}, ${clock(from)} – ${sameDay ? "" : `${day(to)}, `}${clock(to)}`;
}

export function ago(instant: Instant, now = Date.now()): string {
  const elapsed = now - new Date(instant).getTime();
  if (elapsed < -MINUTE) return timestamp(instant);
  if (elapsed < 5 * SECOND) return "just now";
  if (elapsed < MINUTE) return `${Math.floor(elapsed / SECOND)} s ago`;
  if (elapsed < HOUR) return `${Math.floor(elapsed / MINUTE)} min ago`;
  if (elapsed < 2 * DAY) return `${Math.floor(elapsed / HOUR)} h ago`;
  return `${Math.floor(elapsed / DAY)} days ago`;
}

export function iso(instant: number): string {
  return new Date(instant).toISOString();
}

/** The value of a datetime-local input. */
export function localInput(instant: number): string {
  return iso(instant - new Date(instant).getTimezoneOffset() * MINUTE).slice(0, 16);
}
