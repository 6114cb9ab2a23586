import type { Group, Schemas, Totals } from "../../api/types";
import { Bars } from "../../charts/Ranking";
import { Placeholder } from "../../components/Feedback";
import { type Column, Table } from "../../components/Table";
import { valueParams } from "../../filter/address";
import { count, plural } from "../../format/number";
import { money } from "../../state/collector";
import { turnsHref } from "../../state/scope";
import { valueName } from "../../views/dimensions";
import { column, keyColumns } from "../../views/ledger";
import type { Measure } from "../../views/measures";
import type { Question } from "./choices";

const MAX_BARS = 25;
const ALSO_IN_TABLE = ["count", "error_rate", "p95", "tokens", "cost"];

/** What a figure of money or a score leaves out or guesses. */
export function remarkOn({ format, needs }: Measure, totals: Totals): string | undefined {
  if (needs?.score) return `${count(totals.scored_turns)} scored`;
  if (format !== money) return undefined;
  if (totals.unpriced_calls > 0) return `${plural(totals.unpriced_calls, "call")} unpriced`;
  return totals.approximate ? "approximate" : undefined;
}

function measureColumn(measure: Measure, secondary: boolean): Column<Group> {
  const plain = column(measure, { secondary });
  function cell(group: Group) {
    const remark = remarkOn(measure, group);
    return (
      <>
        {remark && <small class="tone-warn">{remark} </small>}
        {plain.cell(group)}
      </>
    );
  }
  return { ...plain, cell };
}

interface Props {
  question: Question;
  result: Schemas["QueryResult"];
}

/** The groups of an answer, highest first, as bars or as a table. */
export function Groups({ question: { by, measure, offered, form, source }, result }: Props) {
  const groups = result.groups.toSorted((a, b) => (measure.of(b) ?? -Infinity) - (measure.of(a) ?? -Infinity) || 0);
  const href = ({ keys }: Group) => turnsHref(valueParams(by.map((field, index) => [field, keys[index] ?? ""])));
  const cut = result.group_count > groups.length;
  const read = cut
    ? `the ${count(groups.length)} groups that lead by ${measure.order ?? "count"}, among ${count(result.group_count)}`
    : plural(groups.length, "group");
  if (groups.length === 0) return <Placeholder>None in this window</Placeholder>;

  if (form === "table") {
    const others = offered.filter((other) => ALSO_IN_TABLE.includes(other.id) && other !== measure);
    return (
      <Table
        label="Groups"
        columns={[
          ...keyColumns({ source: source.id }, by),
          measureColumn(measure, false),
          ...others.map((each) => measureColumn(each, true)),
        ]}
        rows={groups}
        href={href}
        sortParam="order"
        fold={50}
        caveat={cut && read}
      />
    );
  }
  const items = groups.slice(0, MAX_BARS).map((group) => ({
    name: by.map((field, index) => valueName(field, group.keys[index] ?? "")).join(" · "),
    value: measure.of(group),
    // A mean or a rate says little without the number behind it.
    remark: remarkOn(measure, group) ?? (measure.adds ? undefined : `${source.label}: ${count(group.count)}`),
    href: href(group),
    filters: by.length === 1 ? { field: by[0] ?? "", value: group.keys[0] ?? "" } : undefined,
  }));
  return (
    <>
      <div class="card-body">
        <Bars items={items} format={measure.format} />
      </div>
      {result.group_count > items.length && (
        <div class="card-footer row">
          The highest {items.length} of {read}
        </div>
      )}
    </>
  );
}
