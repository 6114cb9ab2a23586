import fields from "../api/fields.json";
import type { Dimension, Filter, Source } from "../api/types";

interface Traits {
  label: string;
  filters: boolean;
  /** Set when the values are true and false. */
  flag?: boolean;
  /** The dimension's values, where they have an order of their own. */
  order?: readonly string[];
  /** The source that has the dimension's values, where turns do not. */
  source?: Exclude<Source, "turns" | "conversations">;
}

/** Generated from the collector's table of fields. */
export const DIMENSIONS = fields as Record<Dimension, Traits>;

export const FILTERS = (Object.keys(DIMENSIONS) as Dimension[]).filter(
  (name) => DIMENSIONS[name].filters,
) as (keyof Filter)[];

export const NOT_SET = "(not set)";

/** The traits of any field. One that only the data names, as an attribute is, goes by its key. */
export function traitsOf(field: string): Traits {
  if (Object.hasOwn(DIMENSIONS, field)) return DIMENSIONS[field as Dimension];
  return { label: field.replace(/^(attr|label)\./, ""), filters: true };
}

export function valueName(field: string, value: string): string {
  if (value && traitsOf(field).flag) return value === "true" ? "yes" : "no";
  return value || NOT_SET;
}

/** Compares values by the field's own order, or else as text with numbers in it. */
export function inOrder(field: string): (a: string, b: string) => number {
  const { order } = traitsOf(field);
  return (a, b) => (order ? order.indexOf(a) - order.indexOf(b) : a.localeCompare(b, "en", { numeric: true }));
}
