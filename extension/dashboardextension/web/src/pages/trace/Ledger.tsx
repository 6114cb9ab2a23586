import type { Schemas, TurnDetail } from "../../api/types";
import { Badge, Status, toneOf } from "../../components/Badge";
import { Card } from "../../components/Card";
import { Cost, costColumn } from "../../components/Cost";
import { Placeholder } from "../../components/Feedback";
import { type Column, figureColumn, Table } from "../../components/Table";
import { Name } from "../../components/Text";
import { count, decimal, duration, integer } from "../../format/number";
import { money } from "../../state/collector";
import { here } from "../../state/location";
import { tabParam } from "../../turns/address";
import { pricedCall } from "./counted";

type Outcome = Schemas["Outcome"];
type Run = Schemas["Run"];

const STATUS: Column<Outcome> = {
  title: "Status",
  rank: ({ status }) => status,
  cell: ({ status }) => <Status value={status} />,
};
const DURATION = figureColumn<Outcome>("Duration", (row) => row.duration_ms, duration);

function text<T>(title: string, value: (row: T) => string | undefined, main = false): Column<T> {
  return { title, main, secondary: !main, rank: value, cell: (row) => <Name value={value(row)} /> };
}

/** A column of a field's values, which filter. */
function field<T>(name: string, title: string, value: (row: T) => string | undefined, main = false): Column<T> {
  function filters(row: T) {
    const own = value(row);
    return own ? { field: name, value: own } : undefined;
  }
  return { ...text(title, value, main), filters };
}

export const CALL_COLUMNS: Column<Schemas["Call"]>[] = [
  { ...field("model", "Model", (call) => call.model), ...text("Model", (call) => call.model ?? call.operation, true) },
  field("provider", "Provider", (call) => call.provider),
  STATUS,
  figureColumn("In", (call) => call.input_tokens, integer, true),
  figureColumn("Cache read", (call) => call.cache_read_tokens, integer, true),
  figureColumn("Out", (call) => call.output_tokens, integer, true),
  figureColumn("Emitter's cost", (call) => decimal(call.reported_cost_usd), money, true),
  {
    ...costColumn(),
    cell: (call) => (
      <>
        {call.estimated && <Badge tone="warn">estimated</Badge>} <Cost of={pricedCall(call)} model={call.model} />
      </>
    ),
  },
  { ...DURATION, secondary: true },
];

const TOOL_COLUMNS: Column<Schemas["Tool"]>[] = [
  field("tool", "Tool", (tool) => tool.name, true),
  field("mcp_server", "MCP server", (tool) => tool.mcp_server),
  field("mcp_transport", "Transport", (tool) => tool.mcp_transport),
  STATUS,
  DURATION,
];

const REQUEST_COLUMNS: Column<Schemas["Tool"]>[] = [
  field("tool", "Requested tool", (tool) => tool.name, true),
  text("Run by", (tool) => (tool.run_by_provider ? "the provider" : "the app")),
  {
    title: "Result",
    cell: ({ status }) => (status === "incomplete" ? <span class="muted">not seen</span> : <Status value={status} />),
  },
];

const STEP_COLUMNS: Column<Schemas["Step"]>[] = [
  text("Step", (step) => [step.operation ?? step.kind, step.name].filter(Boolean).join(" "), true),
  text("Kind", (step) => step.kind),
  text("Server", (step) => step.server),
  { title: "Outcome", cell: ({ outcome }) => outcome && <Badge tone={toneOf(outcome)}>{outcome}</Badge> },
  STATUS,
  DURATION,
];

function budget({ prompt_budget: prompt }: Run) {
  if (!prompt) return <Name value={undefined} />;
  return (
    <>
      {prompt.truncated && <Badge tone="warn">truncated</Badge>} {integer(prompt.used_tokens)}
      {prompt.budget_tokens !== undefined && ` of ${integer(prompt.budget_tokens)}`}
    </>
  );
}

const RUN_COLUMNS: Column<Run>[] = [
  text("Run", (run) => `${run.parent_span_id ? "↳ " : ""}${[run.name, run.run_id].filter(Boolean).join(" · ")}`, true),
  STATUS,
  figureColumn("Model calls", (run) => run.model_calls, count, true),
  figureColumn("Tool calls", (run) => run.tool_calls, count, true),
  figureColumn("Tokens", (run) => run.total_tokens, count, true),
  costColumn(),
  { ...DURATION, secondary: true },
];

const LOOP_COLUMNS: Column<Run>[] = [
  figureColumn("Iterations", (run) => run.iterations, count, true),
  { title: "Prompt budget", numeric: true, secondary: true, cell: budget },
];

const DECISION_COLUMNS: Column<Schemas["Decision"]>[] = [
  { title: "Iteration", cell: ({ iteration }) => integer(iteration) },
  { title: "Decision", cell: ({ decision }) => <Badge tone="accent">{decision}</Badge> },
  text("Rationale", ({ rationale }) => rationale, true),
];

function SpanTable<T extends { span_id: string }>({
  title,
  columns,
  rows,
}: {
  title: string;
  columns: Column<T>[];
  rows: T[];
}) {
  if (rows.length === 0) return null;
  const href = ({ span_id }: T) => here({ [tabParam()]: undefined, span: span_id });
  return (
    <Card title={title} subtitle={count(rows.length)} flush>
      <Table
        label={title}
        columns={columns}
        rows={rows}
        fold={50}
        href={href}
        sortParam={`sort_${columns[0]?.title.toLowerCase()}`}
      />
    </Card>
  );
}

export function Calls({ turn }: { turn: TurnDetail }) {
  if (turn.calls.length + turn.tools.length + turn.steps.length === 0)
    return <Placeholder>This turn made no calls.</Placeholder>;
  return (
    <>
      <SpanTable title="Model calls" columns={CALL_COLUMNS} rows={turn.calls} />
      <SpanTable title="Tool calls" columns={TOOL_COLUMNS} rows={turn.tools} />
      <SpanTable
        title="Tools that only the messages show"
        columns={REQUEST_COLUMNS}
        rows={turn.requested_tools ?? []}
      />
      <SpanTable title="Retrievals, guardrails and MCP operations" columns={STEP_COLUMNS} rows={turn.steps} />
    </>
  );
}

function loops({ iterations, decisions, prompt_budget }: Run): boolean {
  return Boolean(iterations || decisions?.length || prompt_budget);
}

/** Whether the runs say more than the turn's own totals do. */
export function hasRuns({ runs }: TurnDetail): boolean {
  return runs.length > 1 || runs.some(loops);
}

export function Runs({ turn: { runs } }: { turn: TurnDetail }) {
  // A run that holds another lists its decisions too.
  const decisions = new Map(runs.flatMap((run) => run.decisions ?? []).map((each) => [JSON.stringify(each), each]));
  return (
    <>
      <SpanTable
        title="Agent runs"
        columns={runs.some(loops) ? [...RUN_COLUMNS, ...LOOP_COLUMNS] : RUN_COLUMNS}
        rows={runs}
      />
      <SpanTable title="Decisions" columns={DECISION_COLUMNS} rows={[...decisions.values()]} />
    </>
  );
}
