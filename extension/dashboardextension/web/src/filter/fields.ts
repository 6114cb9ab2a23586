import { get } from "../api/client";
import type { Schemas } from "../api/types";
import { type Loaded, useLoad } from "../api/useLoad";
import { scope, scopeKey } from "../state/scope";

export type FieldInfo = Schemas["Fields"]["fields"][number];

const VALUES = 100;
const FRESH_MS = 30_000;

let last: { key: string; at: number; reply: Promise<Schemas["Fields"]> } | undefined;

// The answer takes reading a thousand turns, so it outlives the page's refreshes.
function fieldsInWindow(): Promise<Schemas["Fields"]> {
  if (last?.key !== scopeKey.value || Date.now() - last.at > FRESH_MS) {
    const reply = get("/fields", { ...scope.value.period, limit: VALUES });
    last = { key: scopeKey.value, at: Date.now(), reply };
    reply.catch(() => {
      last = undefined;
    });
  }
  return last.reply;
}

/** Every field, with its commonest values in the newest turns of the window. */
export function useFields(wanted = true): Loaded<Schemas["Fields"] | undefined> {
  return useLoad(async () => (wanted ? fieldsInWindow() : undefined), wanted);
}

/** The fields whose name or label holds a text: first those that begin with it, and those that have values. */
export function matchingFields(fields: FieldInfo[], text: string): FieldInfo[] {
  const wanted = text.toLowerCase();
  const rank = ({ name, type, value_count }: FieldInfo) =>
    (name.toLowerCase().startsWith(wanted) ? 0 : 2) + (type === "number" || value_count > 0 ? 0 : 1);
  return fields
    .filter(({ name, label }) => `${name}\n${label}`.toLowerCase().includes(wanted))
    .sort((a, b) => rank(a) - rank(b));
}
