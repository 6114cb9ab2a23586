import type { Turn } from "../api/types";
import { BAD, seriesColor } from "../charts/colors";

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
export function Shape({ turn }: { turn: Turn }) {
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
