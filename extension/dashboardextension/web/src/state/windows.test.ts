import { expect, test } from "vitest";
import { DAY, HOUR, iso, MINUTE } from "../format/time";
import { bucketsOver, inBuckets, openingWindow, roundStep, windowLength } from "./windows";

test("reads a window's length", () => {
  expect(["20m", "3h", "30d"].map(windowLength)).toEqual([20 * MINUTE, 3 * HOUR, 30 * DAY]);
  expect(["", "0m", "1y", "-1h"].map(windowLength)).toEqual([undefined, undefined, undefined, undefined]);
});

test("opens on a window that has the newest turn", () => {
  const now = 400 * DAY;
  const opening = (oldest: number, newest: number) => openingWindow(now - oldest, now - newest, now);
  expect(openingWindow(undefined, undefined, now)).toBe("1h");
  expect(opening(MINUTE, 0)).toBe("1h");
  expect(opening(9 * DAY, HOUR)).toBe("24h");
  expect(opening(9 * DAY, 2 * DAY)).toBe("7d");
  expect(opening(90 * DAY, 60 * DAY)).toBe("all");
});

test.each([MINUTE, HOUR, DAY, 30 * DAY, 20_000 * DAY])("%s ms is cut into a readable number of buckets", (length) => {
  const parts = length / roundStep(length, 72);
  expect(parts).toBeLessThanOrEqual(72);
  expect(parts).toBeGreaterThanOrEqual(24);
});

test("rows land in the buckets that the API counted from the epoch", () => {
  const buckets = bucketsOver(1.5 * MINUTE, 3.5 * MINUTE, MINUTE);
  const rows = [0, 1, 3, 4].map((minute) => ({ minute, time: iso(minute * MINUTE) }));
  expect(inBuckets(buckets, rows).map((row) => row?.minute)).toEqual([1, undefined, 3]);
});
