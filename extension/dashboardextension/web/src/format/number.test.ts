import { expect, test } from "vitest";
import { bytes, compact, count, decimal, duration, formatMoney, integer, percent, ratio, sum, UNKNOWN } from "./number";

const USD = { symbol: "$", perUsd: 1 };

test.each([count, integer, compact, percent, duration, bytes])("what is unknown is never 0", (format) => {
  for (const unknown of [undefined, null, Number.NaN, ratio(1, 0), ratio(null, 2), sum([null]), decimal(null)]) {
    expect(format(unknown)).toBe(UNKNOWN);
  }
  expect(format(0)).toMatch(/^0/);
});

test.each([
  [null, UNKNOWN],
  [0, "$0.00"],
  [0.00072, "$0.00072"],
  [0.0000001, "<$0.000001"],
  [0.01234, "$0.0123"],
  [0.5, "$0.50"],
  [1234.567, "$1,234.57"],
  [-0.25, "−$0.25"],
  [2_500_000, "$2.5M"],
])("money %s reads %s", (usd, text) => {
  expect(formatMoney(usd, USD)).toBe(text);
});

test("money converts, and keeps a lettered symbol apart from its digits", () => {
  expect(formatMoney(2, { symbol: "CHF", perUsd: 0.8 })).toBe("CHF\u00a01.60");
  expect(formatMoney(12.345678, USD, { exact: true })).toBe("$12.345678");
});

test.each([
  [0.25, "250 µs"],
  [999.6, "1 s"],
  [1540, "1.54 s"],
  [59_990, "1m"],
  [90_000, "1m 30s"],
  [3_599_900, "1h"],
  [90_000_000, "1d 1h"],
])("%s ms reads %s", (ms, text) => {
  expect(duration(ms)).toBe(text);
});

test("a rate is rounded neither to none nor to all", () => {
  expect([0.0001, 0.25, 0.9999, 1].map(percent)).toEqual(["<0.1%", "25%", ">99.9%", "100%"]);
});

test("counts are exact while they are short", () => {
  expect([99_999, 1_234_567].map(count)).toEqual(["99,999", "1.23M"]);
  expect(bytes(1.5 * 2 ** 20)).toBe("1.5 MiB");
});
