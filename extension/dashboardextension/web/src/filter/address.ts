// The filter of a page, which its address holds in three parts: a parameter for each exact match, `filter` for
// other terms, and `q` for text.
import { signal } from "@preact/signals";
import { useLayoutEffect } from "preact/hooks";
import { type Params, param } from "../state/location";
import { FOLLOWING_FIELDS, scope } from "../state/scope";
import { exactValue, joinTerms, readTerm, splitTerms, termFor, withTerm, writeTerm } from "./syntax";

/** Whether the open page is one that the filter narrows. */
export const pageHasFilter = signal(false);

export function usePageFilter(): void {
  useLayoutEffect(() => {
    pageHasFilter.value = true;
    return () => {
      pageHasFilter.value = false;
    };
  }, []);
}

export function pageFilter({ withText = true } = {}): string {
  const { filter, terms } = scope.value;
  // The API takes an empty status for none given.
  const exact = Object.entries(filter).filter(([field, value]) => value || field !== "status");
  return joinTerms(
    ...exact.map(([field, value]) => writeTerm(termFor(field, value))),
    withText ? terms : param("filter"),
  );
}

/** The parameters that put a filter in the place of the page's own. */
export function filterParams(filter: string): Params {
  const params: Params = Object.fromEntries(Object.keys(scope.value.filter).map((field) => [field, undefined]));
  const terms: string[] = [];
  const texts: string[] = [];
  for (const written of splitTerms(filter)) {
    const term = readTerm(written);
    const value = exactValue(term);
    // Findings, metrics and the audit trail take these as parameters, and no filter.
    if (term.field && value && FOLLOWING_FIELDS.includes(term.field) && !params[term.field]) params[term.field] = value;
    else (term.field ? terms : texts).push(written);
  }
  return { ...params, filter: terms.join(" ") || undefined, q: texts.join(" ") || undefined };
}

/** The parameters that narrow a link to one value of each of some fields. */
export function valueParams(values: [field: string, value: string][]): Params {
  const params: Params = {};
  for (const [field, value] of values) {
    if (!field.includes(".")) params[field] = value;
    else params.filter = withTerm(params.filter ?? param("filter") ?? "", termFor(field, value));
  }
  return params;
}
