import { expect, test } from "vitest";
import { buildTree, unfolded } from "./tree";

function tree(...links: string[]) {
  return buildTree(links.map((link) => ({ span_id: link.split("<")[0] ?? "", parent_span_id: link.split("<")[1] })));
}

function outline(rows: ReturnType<typeof tree>) {
  return rows.map(({ span, depth }) => "-".repeat(depth) + span.span_id).join(" ");
}

test("children follow their parent, whatever came first", () => {
  expect(outline(tree("c<b", "a", "b<a", "d<a"))).toBe("a -b --c -d");
});

test("orphans and cycles are shown once", () => {
  expect(outline(tree("a<gone", "b<c", "c<b", "d<d"))).toBe("a b -c d");
});

test("a collapsed span hides all beneath it and nothing else", () => {
  expect(outline(unfolded(tree("a", "b<a", "c<b", "e<c", "d<a"), new Set(["b"])))).toBe("a -b -d");
});

test("a chain of 50,000 spans does not overflow the stack", () => {
  const rows = buildTree(Array.from({ length: 50_000 }, (_, n) => ({ span_id: `${n}`, parent_span_id: `${n - 1}` })));
  expect(rows[0]?.descendants).toBe(49_999);
  expect(rows.at(-1)?.depth).toBe(49_999);
});
