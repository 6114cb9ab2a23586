import type { Schemas } from "../../api/types";
import { Badge } from "../../components/Badge";
import { Placeholder } from "../../components/Feedback";
import { type Column, Table } from "../../components/Table";
import { compact } from "../../format/number";
import { timestamp } from "../../format/time";
import { turnHref } from "../../turns/address";

type Result = Schemas["Evaluation"];

const OUTCOMES = new Map([
  ["scored", "scored"],
  ["waiting", "waiting"],
  ["not_sampled", "not sampled"],
  ["not_run", "not run: before it was on"],
  ["no_content", "no content"],
  ["content_cut", "answer was cut"],
  ["cap_reached", "cap reached"],
  ["no_price", "judge has no price"],
  ["endpoint_failed", "endpoint failed"],
  ["reply_unreadable", "reply unreadable"],
  ["check_failed", "check failed"],
]);

const HARMLESS = ["scored", "waiting", "not_sampled", "not_run"];

export function outcomeName(outcome: string): string {
  return OUTCOMES.get(outcome) ?? outcome;
}

export function outcomeTone(outcome: string): "warn" | undefined {
  return HARMLESS.includes(outcome) ? undefined : "warn";
}

function Outcome({ value, label, reason }: Result) {
  if (reason) return <Badge tone={outcomeTone(reason)}>{outcomeName(reason)}</Badge>;
  return label ? <Badge tone={value ? "good" : "bad"}>{label}</Badge> : <strong>{compact(value)}</strong>;
}

const COLUMNS: Column<Result>[] = [
  { title: "Turn", shrinks: true, cell: ({ name }) => <span class="truncate">{name || "(no name)"}</span> },
  { title: "Start", secondary: true, cell: ({ start }) => timestamp(start) },
  { title: "Outcome", cell: (result) => <Outcome {...result} /> },
  {
    title: "Why",
    main: true,
    wide: true,
    cell: ({ comment }) => (
      <span class="truncate" title={comment}>
        {comment ?? "—"}
      </span>
    ),
  },
];

export function Results({ label, results }: { label: string; results: Result[] }) {
  if (results.length === 0) return <Placeholder>Its filter selects no turn.</Placeholder>;
  return <Table label={label} columns={COLUMNS} rows={results} href={({ trace_id }) => turnHref(trace_id)} />;
}
