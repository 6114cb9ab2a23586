import type { Schemas } from "../../api/types";
import { Badge } from "../../components/Badge";
import { whyApproximate } from "../../components/Cost";
import { type Column, Table } from "../../components/Table";
import { compact, decimal, integer } from "../../format/number";
import { exactMoney } from "../../state/collector";
import { priceHref } from "../../state/scope";
import { can } from "../../state/session";

type Line = Schemas["CostLine"];

export function unitLabel(unit: string): string {
  return unit.replaceAll("_", " ");
}

const COLUMNS: Column<Line>[] = [
  {
    title: "Unit",
    main: true,
    cell: ({ unit, source, not_listed }) => (
      <>
        {unitLabel(unit)} {not_listed && <Badge tone="warn">no rate</Badge>}
        {source === "override" && <Badge>your price</Badge>}
      </>
    ),
  },
  { title: "Quantity", numeric: true, cell: ({ quantity }) => integer(quantity) },
  { title: "Rate", numeric: true, cell: ({ rate, per }) => `$${rate} / ${compact(per)}` },
  { title: "Cost", numeric: true, cell: ({ cost_usd }) => exactMoney(decimal(cost_usd)) },
];

function origin(match: Schemas["PriceMatch"]): string {
  const entry = [match.provider, match.model].filter(Boolean).join(" ");
  return [
    match.source === "override" ? `Your price for ${entry}` : `The list price of ${entry}`,
    match.service_tier && `on the ${match.service_tier} tier`,
    match.surcharge_percent && `plus ${match.surcharge_percent}% for its region`,
    match.discount_percent && `less your ${match.discount_percent}% discount`,
  ]
    .filter(Boolean)
    .join(", ");
}

/** What a call's cost is made of, and where its rates come from. */
export function CostLines({ call }: { call: Schemas["Call"] }) {
  const { cost_lines: lines = [], price_match: match } = call;
  if (!match) return null;
  if (match.source === "gateway") return <p class="muted">The cost is what the gateway says that it billed.</p>;
  return (
    <>
      <Table label="Lines of the cost" columns={COLUMNS} rows={lines} />
      <p class="muted">
        {origin(match)}. {whyApproximate(call)}{" "}
        {call.approximate && call.model && can("owner") && (
          <a class="link" href={priceHref(call.model)}>
            Set a price
          </a>
        )}
      </p>
    </>
  );
}
