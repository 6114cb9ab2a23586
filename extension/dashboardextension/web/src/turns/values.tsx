import type { Turn } from "../api/types";
import { Name } from "../components/Text";
import { Value } from "../filter/Value";
import { valueName } from "../views/dimensions";

/** Every field that a turn has a value of, by its name in a filter. */
export function fieldsOf({ fields = {}, labels = {}, attributes = {} }: Turn): Map<string, string[]> {
  return new Map([
    ...Object.entries(fields),
    ...Object.entries(labels).map(([key, value]): [string, string[]] => [`label.${key}`, [value]]),
    ...Object.entries(attributes).map(([key, values]): [string, string[]] => [`attr.${key}`, values]),
  ]);
}

/** A turn's values of one field, each of which filters. */
export function Values({ field, values = [] }: { field: string; values: string[] | undefined }) {
  if (values.length === 0) return <Name value={undefined} />;
  return (
    <span class="values">
      {values.map((value) => (
        <Value key={value} field={field} value={value}>
          <bdi>{valueName(field, value)}</bdi>
        </Value>
      ))}
    </span>
  );
}
