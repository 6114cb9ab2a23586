import { expect, test } from "vitest";
import { indentJson } from "./json";

test("indents as JSON.stringify does", () => {
  const value = { a: [1, { b: 'x, {"y": [' }, []], c: {}, "d\\": null };
  expect(indentJson(JSON.stringify(value))).toBe(JSON.stringify(value, null, 2));
});

test("keeps every digit of a number", () => {
  expect(indentJson('{"id":12345678901234567891}')).toContain("12345678901234567891");
});

test.each(['{"cut": "mid', "[conv=1] hello", "plain"])("leaves %s alone", (text) => {
  expect(indentJson(text)).toBe(text);
});
