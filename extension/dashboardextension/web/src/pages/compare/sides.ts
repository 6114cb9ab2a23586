import { get } from "../../api/client";
import { joinTerms, termFor, writeTerm } from "../../filter/syntax";
import { iso } from "../../format/time";
import { type Params, param } from "../../state/location";
import { scope, selection, turnsHref, windowParams } from "../../state/scope";

export const SIDES = ["a", "b"] as const;
export type Side = (typeof SIDES)[number];

/** What the address says of one side. */
export function sideOf(side: Side) {
  return { terms: param(side) ?? "", from: param(`${side}_from`), to: param(`${side}_to`) };
}

export function hasPeriod(side: Side): boolean {
  const { from, to } = sideOf(side);
  return Boolean(from || to);
}

export function isChosen(side: Side): boolean {
  return Boolean(sideOf(side).terms) || hasPeriod(side);
}

/** The parameters that select one side's turns, on any route over turns. */
export function sideSelection(side: Side) {
  const { terms, from, to } = sideOf(side);
  const both = selection(scope.value);
  return { ...both, ...(hasPeriod(side) && { from, to }), filter: joinTerms(both.filter, terms) };
}

export function sideTurnsHref(side: Side, { filter, ...params }: Params = {}): string {
  const { terms, from, to } = sideOf(side);
  const period = hasPeriod(side) && { ...windowParams(""), from: from ?? iso(0), to: to ?? iso(Date.now()) };
  return turnsHref({ ...period, ...params, filter: joinTerms(param("filter"), terms, filter) || undefined });
}

const NO_SIDES: Params = Object.fromEntries(
  SIDES.flatMap((side) => [side, `${side}_from`, `${side}_to`]).map((name) => [name, undefined]),
);

export function valueSides(field: string, a: string, b: string): Params {
  return { ...NO_SIDES, a: writeTerm(termFor(field, a)), b: writeTerm(termFor(field, b)) };
}

/** The window against as long a time before it. */
export function periodSides(): Params {
  const { start, end } = scope.value;
  return { ...NO_SIDES, a_from: iso(2 * start - end), a_to: iso(start), b_from: iso(start), b_to: iso(end) };
}

/** Two of a field's values in the window, with the one that came later as B. */
export async function likelySides(field: string, order: "count" | "last"): Promise<Params | undefined> {
  const { groups } = await get("/query", { ...selection(scope.value), group_by: field, order, limit: 3 });
  const [a, b] = groups
    .filter(({ keys }) => keys[0])
    .slice(0, 2)
    .sort((left, right) => Date.parse(left.first ?? "") - Date.parse(right.first ?? ""))
    .map(({ keys }) => keys[0]);
  return a && b ? valueSides(field, a, b) : undefined;
}
