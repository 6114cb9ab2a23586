import { expect, test } from "vitest";
import { type Link, layOut } from "./layout";

const link = (from: string, kind: Link["kind"], to: string): Link => ({ from, kind, to, count: 1, errors: 0 });

test("linked agents share a graph, in which no two nodes share a place", () => {
  const many = Array.from({ length: 9 }, (_, index) => link("alone", "tool", `tool ${index}`));
  const team = [
    link("billing", "tool", "refund"),
    link("triage", "handoff", "billing"),
    link("billing", "handoff", "triage"),
    link("billing", "call", "billing"),
    link("night", "call", "triage"),
  ];
  const [first, second] = layOut([...many, ...team]);
  expect(first?.nodes.map(({ name, column }) => `${column} ${name}`)).toEqual([
    "0 night",
    "1 triage",
    "2 billing",
    "3 refund",
  ]);
  expect(first?.edges).toHaveLength(team.length);
  expect(second?.nodes.at(-1)?.name).toBe("4 more tools");
  expect(new Set(second?.nodes.map(({ row, column }) => `${row} ${column}`)).size).toBe(7);
});
