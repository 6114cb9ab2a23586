import { expect, test } from "vitest";
import { exactValue, readTerm, searchedTexts, splitTerms, termFor, withTerm, writeTerm } from "./syntax";

test("a filter splits at the spaces outside quotes", () => {
  const terms = ['a:"x \\" y",z', '-"lost parcel"', 'attr."my key":1', "“two words”", 'b:"not closed'];
  expect(splitTerms(`  ${terms.join(" \t")}`)).toEqual(terms);
});

test.each([
  ["status!=ok", { not: true, field: "status", operator: ":", values: ["ok"] }],
  ["-cost_usd>=0.5", { not: true, field: "cost_usd", operator: ">=", values: ["0.5"] }],
  ['version=1,"2,3",', { not: false, field: "version", operator: ":", values: ["1", '"2,3"', ""] }],
  ['attr."a:b":c:d', { not: false, field: "attr.a:b", operator: ":", values: ["c:d"] }],
  ['name:"GET /', { not: false, field: "name", operator: ":", values: ['"GET /'] }],
  ['"a:b"', { not: false, operator: ":", values: ['"a:b"'] }],
])("%s is read", (written, term) => {
  expect(readTerm(written)).toEqual(term);
});

test("any key and value come back from the term that is written for them", () => {
  const letters = [...'ab "\\,*:<=!-.“”\n語'];
  let seed = 1;
  function random(below: number): number {
    seed = (seed * 48271) % 2147483647;
    return seed % below;
  }
  const text = (least: number) => Array.from({ length: least + random(6) }, () => letters[random(letters.length)]);
  for (let round = 0; round < 5000; round++) {
    const [field, value] = [`attr.${text(1).join("")}`, text(0).join("")];
    const written = writeTerm(termFor(field, value));
    expect(splitTerms(written)).toEqual([written]);
    expect([readTerm(written).field, exactValue(readTerm(written))], written).toEqual([field, value]);
  }
});

test.each([
  ["model:a", termFor("model", "a", true), "-model:a"],
  ["model:a,b x", termFor("model", "a", true), "model:b x -model:a"],
  ["model:a,b", termFor("model", "a"), "model:a"],
  ["-model:a,b", termFor("model", "a"), "-model:b model:a"],
  ["attr.tags:a", termFor("attr.tags", "b"), "attr.tags:a attr.tags:b"],
  ["cost_usd>=1 cost_usd<=9", readTerm("cost_usd>=2"), "cost_usd<=9 cost_usd>=2"],
])("%s with %j is %s", (filter, term, expected) => {
  expect(withTerm(filter, term)).toBe(expected);
});

test("only text that must be there is searched for", () => {
  expect(searchedTexts('model:a umbrella -test "lost \\"parcel"')).toEqual(["umbrella", 'lost "parcel']);
});
