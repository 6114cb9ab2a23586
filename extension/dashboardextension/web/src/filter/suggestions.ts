import { count, plural } from "../format/number";
import { type FieldInfo, matchingFields } from "./fields";
import { readTerm, splitTerms, type Term, termFor, unquote, writeField, writeTerm, writeValue } from "./syntax";

export interface Suggestion {
  /** What takes the place of the term that is being typed. */
  term: string;
  shown: string;
  note: string;
  /** The term is whole, and needs nothing more typed. */
  whole: boolean;
}

const MAX_SUGGESTIONS = 60;
const MAX_VALUES_OF_ANY_FIELD = 8;
const COMPARISONS = { ">": "more than", ">=": "at least", "<": "less than", "<=": "at most" };

/** The last term of what is typed, which is empty after a space. */
export function termAtEnd(typed: string): string {
  const last = splitTerms(typed).at(-1) ?? "";
  return typed.endsWith(last) ? last : "";
}

function holds(text: string, part: string): boolean {
  return text.toLowerCase().includes(part.toLowerCase());
}

function fieldsAndValues(fields: FieldInfo[], not: boolean, text: string): Suggestion[] {
  const named = matchingFields(fields, text).map(({ name, label, type, value_count }) => ({
    term: `${not ? "-" : ""}${writeField(name)}${type === "number" ? ">" : ":"}`,
    shown: name,
    note: value_count > 0 ? plural(value_count, "value") : label,
    whole: false,
  }));
  if (text.length < 2) return named;
  const valued = fields.flatMap(({ name, values }) =>
    values
      .filter(({ value }) => holds(value, text))
      .map(({ value, turns }) => {
        const term = writeTerm(termFor(name, value, not));
        return { term, shown: term, note: turns > 0 ? plural(turns, "turn") : "", whole: true };
      }),
  );
  return [...named, ...valued.slice(0, MAX_VALUES_OF_ANY_FIELD)];
}

function valuesOf({ type, values }: FieldInfo, term: Term): Suggestion[] {
  const earlier = term.values.slice(0, -1);
  const typed = unquote(term.values.at(-1) ?? "").replace(/\*$/, "");
  if (type === "number") {
    return Object.entries(typed ? {} : COMPARISONS).map(([operator, note]) => {
      const written = writeTerm({ ...term, operator });
      return { term: written, shown: written, note, whole: false };
    });
  }
  if (term.operator !== ":") return [];
  const suggest = (written: string, shown: string, note: string) => ({
    term: writeTerm({ ...term, values: [...earlier, written] }),
    shown,
    note,
    whole: true,
  });
  const listed = values
    .filter(({ value }) => holds(value, typed) && !earlier.includes(writeValue(value)))
    .map(({ value, turns }) => suggest(writeValue(value), value, turns > 0 ? count(turns) : ""));
  return typed ? listed : [...listed, suggest("*", "*", "any value"), suggest('""', '""', "no value")];
}

/** Completes a term: first its field, or a value of any field, and then the field's values. */
export function suggestionsFor(written: string, fields: FieldInfo[]): Suggestion[] {
  const term = readTerm(written);
  const [text = ""] = term.values;
  if (term.field === undefined) return fieldsAndValues(fields, term.not, unquote(text)).slice(0, MAX_SUGGESTIONS);
  const field = fields.find(({ name }) => name === term.field);
  return field ? valuesOf(field, term) : [];
}
