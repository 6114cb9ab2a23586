import { poll } from "../../api/client";
import { filterParams, pageFilter } from "../../filter/address";
import { FilterBox, type Subject } from "../../filter/FilterBox";
import type { FieldInfo } from "../../filter/fields";
import { mistakeFinder } from "../../filter/Mistake";
import { joinTerms, readTerm, splitTerms } from "../../filter/syntax";
import { param, setParams } from "../../state/location";
import { LEVELS } from "./levels";

function ownField(name: string, values: readonly string[]): FieldInfo {
  const listed = values.map((value) => ({ value, turns: 0 }));
  return { name, label: name, type: "text", source: "turns", values: listed, value_count: values.length };
}

const OWN_FIELDS = [ownField("level", LEVELS), ownField("logger", [])];

const LOGS: Subject = {
  searches: true,
  fields: (ofTurns) => [...OWN_FIELDS, ...ofTurns],
  findMistake: mistakeFinder((timeoutMs, values) => poll("/logs", timeoutMs, values)),
};

/** Whether `q` is one expression or exact phrase, with a box of its own, and no part of the filter. */
export function searchesPattern(): boolean {
  return param("regex") === "true" || param("case_sensitive") === "true";
}

/** The page's filter, with the terms that only logs know. `records` keeps those, so that they follow to no other page. */
export function logFilter(): string {
  return joinTerms(pageFilter({ withText: !searchesPattern() }), param("records"));
}

function isOwn(written: string): boolean {
  const { field } = readTerm(written);
  return field === undefined ? searchesPattern() : OWN_FIELDS.some(({ name }) => name === field);
}

function onChange(filter: string, refines: boolean): void {
  const terms = splitTerms(filter);
  const params = filterParams(joinTerms(...terms.filter((term) => !isOwn(term))));
  const records = joinTerms(...terms.filter(isOwn)) || undefined;
  setParams({ ...params, records, q: searchesPattern() ? param("q") : params.q }, { replace: refines });
}

export function LogFilterBox() {
  return (
    <FilterBox
      label="Filter"
      placeholder="Search, or filter by a field of a record or its turn"
      subject={LOGS}
      value={logFilter()}
      onChange={onChange}
    />
  );
}
