import type { Schemas } from "../api/types";
import { decimal, plural, UNKNOWN } from "../format/number";
import { exactMoney, money } from "../state/collector";
import { pageHref, priceHref } from "../state/scope";
import type { Reading } from "./Kpi";
import type { Column } from "./Table";

interface Priced {
  cost_usd: string | null;
  unpriced_calls?: number;
  approximate_calls?: number;
  approximate?: Schemas["Fallbacks"];
  input_tokens?: number;
  output_tokens?: number;
  total_tokens?: number;
}

export function whyApproximate({ approximate = [] }: Pick<Priced, "approximate">): string {
  return approximate.map(({ sentence }) => sentence).join(" ");
}

/** A cost that never passes off what is unpriced as free. `model` is the one to offer a price for. */
export function Cost({ of, model }: { of: Priced; model?: string }) {
  const cost = decimal(of.cost_usd);
  const unpriced = of.unpriced_calls ?? 0;
  if (unpriced === 0 && of.approximate) {
    return (
      <a class="tone-warn" href={pageHref("/pricing")} title={`Approximate. ${whyApproximate(of)}`}>
        ≈ {money(cost)}
      </a>
    );
  }
  if (unpriced === 0) {
    return cost === undefined ? (
      <span class="muted">{UNKNOWN}</span>
    ) : (
      <span title={exactMoney(cost)}>{money(cost)}</span>
    );
  }
  const hasUsage = (of.total_tokens ?? of.input_tokens ?? of.output_tokens) !== undefined;
  return (
    <a
      class={cost === undefined ? "badge warn" : "tone-warn"}
      href={model && hasUsage && cost === undefined ? priceHref(model) : pageHref("/pricing")}
      title={`${plural(unpriced, "call")} with no known price or usage${of.approximate ? `. ${whyApproximate(of)}` : ""}`}
    >
      {cost !== undefined ? `≥ ${money(cost)}` : hasUsage ? "unpriced" : "no usage"}
    </a>
  );
}

export function costColumn<T extends Priced>(model?: (row: T) => string | undefined): Column<T> {
  return {
    title: "Cost",
    numeric: true,
    rank: (row) => decimal(row.cost_usd),
    cell: (row) => <Cost of={row} model={model?.(row)} />,
  };
}

export function costReading(of: Priced): Reading {
  const cost = decimal(of.cost_usd);
  const reading = { text: (of.approximate ? "≈ " : "") + money(cost), exact: exactMoney(cost) };
  const caveats = Object.entries({ unpriced: of.unpriced_calls, approximate: of.approximate_calls }).flatMap(
    ([kind, calls]) => (calls ? `${plural(calls, "call")} ${kind}` : []),
  );
  if (caveats.length === 0) return reading;
  return { ...reading, detail: caveats.join(", "), detailTone: "warn", detailHref: pageHref("/pricing") };
}
