// Just enough of the filter syntax to draw chips and write terms. The collector is the judge of what is valid.

const QUOTED = String.raw`"(?:\\.|[^"\\])*(?:"|\\?$)|[“”][^"“”]*["“”]?`;
const TERM = new RegExp(String.raw`(?:${QUOTED}|[^\s"“”])+`, "gs");
const HEAD = new RegExp(String.raw`^([^\s"“”:<>=]*\.(?:${QUOTED})|[^\s"“”:<>=]+?)(!=|<=|>=|[:=<>])(.*)$`, "s");
const VALUE = new RegExp(`,((?:${QUOTED}|[^,"“”])*)`, "gs");

export interface Term {
  not: boolean;
  /** Absent for text to search for. */
  field?: string;
  /** ":" for a list of values, or else a comparison. */
  operator: string;
  /** As they are written, with their quotes. */
  values: string[];
}

export function splitTerms(filter: string): string[] {
  return filter.match(TERM) ?? [];
}

/** One filter of several, with each term once. */
export function joinTerms(...filters: (string | undefined)[]): string {
  return [...new Set(filters.flatMap((filter) => splitTerms(filter ?? "")))].join(" ");
}

export function unquote(written: string): string {
  if (!/^["“”]/.test(written)) return written;
  return written.slice(1).replace(/\\(["\\])|["“”]$/g, "$1");
}

function quote(text: string): string {
  return `"${text.replace(/["\\]/g, "\\$&")}"`;
}

// Go takes U+0085 for a space, and JavaScript does not.
export function writeValue(value: string): string {
  return /^[^\s\u0085"“”,*]+$/.test(value) ? value : quote(value);
}

export function writeField(field: string): string {
  if (/^[^\s\u0085"“”:<>=!]+$/.test(field) && !field.endsWith(".")) return field;
  const key = field.indexOf(".") + 1;
  return field.slice(0, key) + quote(field.slice(key));
}

export function readTerm(written: string): Term {
  const minus = written.startsWith("-");
  const body = minus ? written.slice(1) : written;
  const [, name, operator = ":", rest = ""] = HEAD.exec(body) ?? [];
  if (name === undefined) return { not: minus, operator, values: [body] };
  const key = name.search(/["“”]/);
  return {
    not: minus !== (operator === "!="),
    field: key < 0 ? name : name.slice(0, key) + unquote(name.slice(key)),
    operator: operator.match(/[<>]=?/)?.[0] ?? ":",
    values: [...`,${rest}`.matchAll(VALUE)].map(([, value = ""]) => value),
  };
}

export function writeTerm({ not, field, operator, values }: Term): string {
  return `${not ? "-" : ""}${field === undefined ? "" : writeField(field) + operator}${values.join()}`;
}

/** The term that selects one value of a field, where "" stands for having none. */
export function termFor(field: string, value: string, not = false): Term {
  return { not, field, operator: ":", values: [writeValue(value)] };
}

/** The one value that a term selects, if that is all that it does. */
export function exactValue({ not, field, operator, values: [only, ...more] }: Term): string | undefined {
  const exact = field !== undefined && !not && operator === ":" && more.length === 0;
  return exact && only && !only.endsWith("*") ? unquote(only) : undefined;
}

/** Adds a term, and drops those that it would contradict or make needless. */
export function withTerm(filter: string, added: Term): string {
  const [value = ""] = added.values;
  const kept = splitTerms(filter).flatMap((written) => {
    const term = readTerm(written);
    if (term.field !== added.field || term.operator !== added.operator) return written;
    if (term.operator !== ":") return [];
    if (!term.values.includes(value)) return written;
    if (!term.not && !added.not) return [];
    const values = term.values.filter((other) => other !== value);
    return values.length > 0 ? writeTerm({ ...term, values }) : [];
  });
  return joinTerms(...kept, writeTerm(added));
}

/** The texts that a filter looks for. */
export function searchedTexts(filter: string): string[] {
  return splitTerms(filter)
    .map(readTerm)
    .filter(({ field, not }) => field === undefined && !not)
    .map(({ values: [text = ""] }) => unquote(text).trim())
    .filter(Boolean);
}
