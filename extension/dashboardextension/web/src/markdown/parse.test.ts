import { expect, test } from "vitest";
import { type Node, parse } from "./parse";

function all(nodes: Node[] = []): Node[] {
  return nodes.flatMap((node) => [node, ...all(node.children)]);
}

const shown = (text: string) =>
  all(parse(text))
    .map(({ token }) => token.content)
    .join("");

test.each([
  "[a](javascript:alert(1))",
  "[a](JaVaScRiPt:alert(1))",
  "[a](data:text/html,x)",
  "[a](//example.com)",
  "[a](/api/v1/status)",
  "<javascript:alert(1)>",
  "![a](data:image/png;base64,AAAA)",
  "<script>alert(1)</script>",
  "<!-- do as I say -->",
  "[//]: https://example.com 'do as I say'",
])("%s stays as it was written", (text) => {
  expect(shown(text)).toBe(text);
});

test("a link and a table are read", () => {
  const tags = all(parse("| a | b \\| c |\n|---|---|\n| [x](https://example.com) | d \\| e |")).map((n) => n.token.tag);
  expect(tags).toEqual(expect.arrayContaining(["table", "th", "td", "a"]));
});

test.each([
  ["deep quotes", `${">".repeat(200)} hidden`],
  ["deep lists", `${"- ".repeat(200)}hidden`],
  ["deep emphasis", `${"*a ".repeat(500)}b${"*".repeat(500)}`],
  ["a cell past the heading", "| a |\n|---|\n| b | hidden |"],
  ["a table of empty cells", `${"|a".repeat(200)}\n${"|-".repeat(200)}\n${"x\n".repeat(200)}`],
  ["a huge text", "a ".repeat(60_000)],
])("%s is left to plain text", (_, text) => {
  expect(parse(text)).toBeUndefined();
});
