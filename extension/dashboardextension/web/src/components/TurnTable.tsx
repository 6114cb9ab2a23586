import type { Turn } from "../api/types";
import { useQuestions } from "../api/useQuestions";
import { BAD, seriesColor } from "../charts/colors";
import { count, duration, integer } from "../format/number";
import { conversationHref, traceHref } from "../state/scope";
import { TurnStatus } from "./Badge";
import { costColumn } from "./Cost";
import { type Column, figureColumn, Table } from "./Table";
import { Name, Time } from "./Text";

const KIND_COLORS = new Map([
  ["model", seriesColor(0)],
  ["tool", seriesColor(1)],
  ["retrieval", seriesColor(2)],
  ["agent", seriesColor(3)],
  ["mcp", seriesColor(4)],
  ["guardrail", seriesColor(5)],
  ["chain", seriesColor(7)],
]);

export function kindColor(kind: string | undefined, status?: string): string {
  return status === "error" ? BAD : (KIND_COLORS.get(kind ?? "") ?? "var(--series-other)");
}

const MAX_MARKS = 40;

/** Where a turn's time went: its model calls above, and its tool calls and other steps below. */
function Shape({ turn }: { turn: Turn }) {
  const marks = [
    ...turn.calls.slice(0, MAX_MARKS).map((call) => ({ ...call, kind: "model" })),
    ...turn.tools.slice(0, MAX_MARKS).map((tool) => ({ ...tool, kind: "tool" })),
    ...turn.steps.slice(0, MAX_MARKS),
  ];
  const scale = 100 / (turn.duration_ms || 1);
  return (
    <svg class="shape" viewBox="0 0 100 12" preserveAspectRatio="none" aria-hidden="true">
      {marks.map(({ span_id, start, duration_ms, kind, status }) => (
        <rect
          key={span_id}
          x={Math.min(98.5, (Date.parse(start) - Date.parse(turn.start)) * scale)}
          y={kind === "model" ? 0.5 : 6.5}
          width={Math.max(1.5, duration_ms * scale - 0.5)}
          height={5}
          rx={1}
          fill={kindColor(kind, status)}
        />
      ))}
    </svg>
  );
}

function Models({ turn }: { turn: Turn }) {
  const others = (turn.models?.length ?? 1) - 1;
  return (
    <span title={[turn.provider, ...(turn.models ?? [])].filter(Boolean).join(", ")}>
      {turn.model ?? <Name value={undefined} />}
      {others > 0 && <span class="muted"> +{others}</span>}
    </span>
  );
}

/** A turn's name is mostly its route, and the same in every row, so the question leads where there is one. */
function Title({ turn, question }: { turn: Turn; question: string | undefined }) {
  const name = <span class="turn-name">{turn.name || turn.trace_id}</span>;
  return (
    <>
      <span class="turn-title truncate" title={question}>
        {question ? <bdi>{question}</bdi> : name}
      </span>
      <span class="turn-subtitle truncate">
        <Name value={turn.service} />
        {question && <> · {name}</>}
      </span>
    </>
  );
}

const columns = (questionOf: (turn: Turn) => string | undefined): Column<Turn>[] => [
  { title: "Time", cell: (turn) => <Time value={turn.start} /> },
  { title: "Status", cell: (turn) => <TurnStatus {...turn} /> },
  { title: "Turn", main: true, wide: true, cell: (turn) => <Title turn={turn} question={questionOf(turn)} /> },
  { title: "Model", secondary: true, shrinks: true, cell: (turn) => <Models turn={turn} /> },
  {
    title: "Conversation",
    secondary: true,
    spare: true,
    cell: ({ conversation_id: id }) =>
      id ? (
        <a class="link short-id truncate" href={conversationHref(id)} title={id}>
          {id}
        </a>
      ) : (
        <Name value={id} />
      ),
  },
  { ...figureColumn<Turn>("Spans", (turn) => turn.span_count, integer, true), spare: true },
  figureColumn("In", (turn) => turn.input_tokens, count, true),
  figureColumn("Out", (turn) => turn.output_tokens, count, true),
  costColumn((turn) => (turn.models?.length === 1 ? turn.model : undefined)),
  figureColumn("Duration", (turn) => turn.duration_ms, duration, true),
  { title: "Steps", secondary: true, spare: true, cell: (turn) => <Shape turn={turn} /> },
];

export function TurnTable({ label, turns }: { label: string; turns: readonly Turn[] }) {
  const questionOf = useQuestions(turns);
  return (
    <Table
      label={label}
      columns={columns(questionOf)}
      rows={turns}
      rowKey={(turn) => turn.trace_id}
      href={(turn) => traceHref(turn.trace_id)}
    />
  );
}
