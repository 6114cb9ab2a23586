import type { Schemas } from "../api/types";
import { Placeholder } from "../components/Feedback";
import { type Column, figureColumn, Table } from "../components/Table";
import { count } from "../format/number";
import { traceHref, turnsHref } from "../state/scope";
import { agoColumn } from "../views/ledger";

type Cause = Schemas["Cause"];

function Trend({ trend }: Cause) {
  const top = Math.max(...trend, 1);
  return (
    <svg
      class="trend"
      viewBox={`0 0 ${trend.length} 1`}
      preserveAspectRatio="none"
      role="img"
      aria-label={`Turns over time: ${trend.join(", ")}`}
    >
      {trend.map((turns, index) => {
        const height = Math.max(turns / top, turns ? 0.15 : 0.05);
        return (
          <rect key={index} class={turns ? undefined : "none"} x={index} y={1 - height} width={0.75} height={height} />
        );
      })}
    </svg>
  );
}

const COLUMNS: Column<Cause>[] = [
  {
    title: "Cause",
    main: true,
    wide: true,
    cell: ({ id, error_type, text }) => (
      <bdi title={text}>
        {error_type && <strong>{error_type} </strong>}
        {text ?? (!error_type && `No reason is shown (${id})`)}
      </bdi>
    ),
  },
  {
    title: "Latest in",
    secondary: true,
    shrinks: true,
    cell: ({ trace_id, span_id, span_name }) =>
      trace_id && (
        <a class="link" href={traceHref(trace_id, { span: span_id })}>
          {span_name ?? trace_id}
        </a>
      ),
  },
  figureColumn("Turns", (cause) => cause.turns, count),
  { title: "Trend", secondary: true, cell: (cause) => <Trend {...cause} /> },
  agoColumn("First seen", (cause) => cause.first_seen),
  agoColumn("Last seen", (cause) => cause.last_seen),
];

export function Causes({ list: { causes, cause_count } }: { list: Schemas["Causes"] }) {
  if (causes.length === 0) return <Placeholder>Nothing failed in this window</Placeholder>;
  return (
    <Table
      label="Errors by cause"
      columns={COLUMNS}
      rows={causes}
      href={({ id }) => turnsHref({ error_cause: id })}
      sortParam="sort_cause"
      fold={8}
      caveat={cause_count > causes.length && `the commonest ${causes.length} among ${count(cause_count)}`}
    />
  );
}
