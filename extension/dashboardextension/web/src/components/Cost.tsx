import { decimal, plural, UNKNOWN } from "../format/number";
import { exactMoney, money } from "../state/collector";
import { pageHref, priceHref } from "../state/scope";
import type { Reading } from "./Kpi";
import type { Column } from "./Table";

interface Priced {
  cost_usd: string | null;
  unpriced_calls?: number;
  input_tokens?: number;
  output_tokens?: number;
}

/** A cost that never passes off what is unpriced as free. `model` is the one to offer a price for. */
export function Cost({ of, model }: { of: Priced; model?: string }) {
  const cost = decimal(of.cost_usd);
  const unpriced = of.unpriced_calls ?? 0;
  if (unpriced === 0) {
    return cost === undefined ? (
      <span class="muted">{UNKNOWN}</span>
    ) : (
      <span title={exactMoney(cost)}>{money(cost)}</span>
    );
  }
  const hasUsage = (of.input_tokens ?? of.output_tokens) !== undefined;
  return (
    <a
      class={cost === undefined ? "badge warn" : "tone-warn"}
      href={model && hasUsage && cost === undefined ? priceHref(model) : pageHref("/pricing")}
      title={`${plural(unpriced, "call")} with no known price or usage`}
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
  const reading = { text: money(cost), exact: exactMoney(cost) };
  if (!of.unpriced_calls) return reading;
  return {
    ...reading,
    detail: `${plural(of.unpriced_calls, "call")} unpriced`,
    detailTone: "warn",
    detailHref: pageHref("/pricing"),
  };
}
