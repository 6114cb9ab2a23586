import { get } from "../api/client";
import type { Schemas, TurnDetail } from "../api/types";
import { useLoad } from "../api/useLoad";
import { Status } from "../components/Badge";
import { Card } from "../components/Card";
import { Cost } from "../components/Cost";
import { Await } from "../components/Feedback";
import { type Column, figureColumn, Table } from "../components/Table";
import { ThreadTurn } from "../components/ThreadTurn";
import { count, duration } from "../format/number";
import { here, param } from "../state/location";
import { ScoreBadge, ScoreList } from "./ScoreList";

type Case = Schemas["Cases"]["cases"][number];

const COLUMNS: Column<Case>[] = [
  { title: "Case", main: true, rank: ({ name }) => name, cell: ({ name }) => name },
  {
    title: "Scores",
    prose: true,
    cell: ({ turn }) => turn.scores.slice(0, 8).map((score, index) => <ScoreBadge key={index} score={score} />),
  },
  { title: "Status", secondary: true, cell: ({ turn }) => <Status value={turn.status} /> },
  figureColumn("Tokens", ({ turn }) => turn.total_tokens, count, true),
  { title: "Cost", numeric: true, secondary: true, cell: ({ turn }) => <Cost of={turn} /> },
  figureColumn("Duration", ({ turn }) => turn.duration_ms, duration, true),
];

function CaseThread({ trace_id, span_id }: { trace_id: string; span_id: string }) {
  return (
    <Await loaded={useLoad(() => get("/turns/{trace_id}/thread", { trace_id, span_id }))}>
      {({ turns }) =>
        turns.map((entry) => (
          <ThreadTurn key={span_id} {...entry}>
            <ScoreList label="Scores of the case" scores={entry.turn.scores} />
          </ThreadTurn>
        ))
      }
    </Await>
  );
}

/** The test cases of an experiment that is one trace. A click reads one on its own. */
export function Cases({ turn: { trace_id, cases } }: { turn: TurnDetail }) {
  const open = cases?.find(({ span_id }) => span_id === param("test_case"))?.span_id;
  return (
    <>
      {open && <CaseThread key={open} trace_id={trace_id} span_id={open} />}
      <Card title="Test cases" flush>
        <Await loaded={useLoad(() => get("/turns/{trace_id}/cases", { trace_id }))}>
          {(list) => (
            <Table
              label="Test cases"
              columns={COLUMNS}
              rows={list.cases}
              href={({ span_id }) => here({ test_case: span_id })}
              isOpen={({ span_id }) => span_id === open}
              sortParam="sort_cases"
              fold={50}
            />
          )}
        </Await>
      </Card>
    </>
  );
}
