import { get } from "../api/client";
import type { Schemas, Turn } from "../api/types";
import { useLoad } from "../api/useLoad";
import { TurnStatus } from "../components/Badge";
import { Card } from "../components/Card";
import { Cost } from "../components/Cost";
import { Await, Banner } from "../components/Feedback";
import { Name, Time } from "../components/Text";
import { count, decimal, duration, type Figure, type Format, percent, UNKNOWN } from "../format/number";
import { money } from "../state/collector";
import { traceHref } from "../state/scope";
import { can } from "../state/session";
import { DIMENSIONS } from "../views/dimensions";
import { PairedMessages } from "./PairedMessages";
import { Shape } from "./Shape";
import { fieldsOf, Values } from "./values";

type Pair = [Turn, Turn];

const FIGURES: { label: string; of: (turn: Turn) => Figure; format: Format }[] = [
  { label: "Duration", of: (turn) => turn.duration_ms, format: duration },
  { label: "Cost", of: (turn) => (turn.unpriced_calls > 0 ? undefined : decimal(turn.cost_usd)), format: money },
  { label: "Input tokens", of: (turn) => turn.input_tokens, format: count },
  { label: "Output tokens", of: (turn) => turn.output_tokens, format: count },
  { label: "Model calls", of: (turn) => turn.model_calls, format: count },
  { label: "Tool calls", of: (turn) => turn.tool_calls, format: count },
];

function difference(a: Figure, b: Figure, format: Format): string {
  if (a == null || b == null) return UNKNOWN;
  if (a === b) return "same";
  const sign = b > a ? "+" : "−";
  const size = Math.abs(b - a);
  return `${sign}${format(size)}${a > 0 ? ` (${sign}${percent(size / a)})` : ""}`;
}

// The heading or the figures already say these.
const SAID = ["trace_id", "name", "status", "tool_band", "duration_band", "has_tools"];

function differingFields(turns: Pair): string[] {
  const [a, b] = [fieldsOf(turns[0]), fieldsOf(turns[1])];
  const spelled = (values: string[] = []) => JSON.stringify(values.toSorted());
  return [...new Set([...a.keys(), ...b.keys()])]
    .filter((field) => (field.includes(".") || Object.hasOwn(DIMENSIONS, field)) && !SAID.includes(field))
    .filter((field) => spelled(a.get(field)) !== spelled(b.get(field)));
}

function Figures({ turns }: { turns: Pair }) {
  const [a, b] = turns;
  const roughly = a.approximate || b.approximate ? "≈ " : "";
  return (
    <table class="table pair-table" aria-label="Figures">
      <thead>
        <tr>
          <th scope="col">Figure</th>
          <th scope="col">Pinned</th>
          <th scope="col">Other</th>
          <th scope="col" class="secondary">
            Difference
          </th>
        </tr>
      </thead>
      <tbody>
        <tr>
          <th scope="row">Turn</th>
          {turns.map((turn) => (
            <td key={turn.trace_id}>
              <div class="pair-heading row wrap">
                <a class="link truncate" href={traceHref(turn.trace_id)}>
                  <Name value={turn.name || turn.trace_id} />
                </a>
                <TurnStatus {...turn} />
                <Time value={turn.start} />
                <Shape turn={turn} />
              </div>
            </td>
          ))}
          <td class="secondary" />
        </tr>
        {FIGURES.map(({ label, of, format }) => (
          <tr key={label}>
            <th scope="row">{label}</th>
            {turns.map((turn) => (
              <td key={turn.trace_id}>{format === money ? <Cost of={turn} /> : format(of(turn))}</td>
            ))}
            <td class="figure muted secondary">
              {format === money && roughly}
              {difference(of(a), of(b), format)}
            </td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}

function FieldsThatDiffer({ turns }: { turns: Pair }) {
  const fields = differingFields(turns);
  if (fields.length === 0) return null;
  return (
    <details class="fold">
      <summary class="truncate">
        Fields that differ <span class="muted">{fields.join(", ")}</span>
      </summary>
      <table class="table pair-table" aria-label="Fields that differ">
        <tbody>
          {fields.map((field) => (
            <tr key={field}>
              <th scope="row" class="truncate" title={field}>
                {field}
              </th>
              {turns.map((turn) => (
                <td key={turn.trace_id}>
                  <Values field={field} values={fieldsOf(turn).get(field)} />
                </td>
              ))}
              <td class="secondary" />
            </tr>
          ))}
        </tbody>
      </table>
    </details>
  );
}

async function loadTurn(trace_id: string): Promise<Turn> {
  const [turn] = (await get("/turns", { fields: { trace_id }, limit: 1 })).turns;
  if (!turn) throw new Error(`There is no turn ${trace_id}. It may be past retention, or have been erased.`);
  return turn;
}

async function loadThread(trace_id: string): Promise<Schemas["ThreadTurn"] | undefined> {
  return can("viewer") ? (await get("/turns/{trace_id}/thread", { trace_id })).turns[0] : undefined;
}

/** Two turns: their figures, the fields in which they differ, and their messages in step. */
export function SideBySide({ a, b }: { a: string; b: string }) {
  const turns = useLoad(() => Promise.all([loadTurn(a), loadTurn(b)]), [a, b]);
  const threads = useLoad(() => Promise.all([loadThread(a), loadThread(b)]), [a, b]);
  return (
    <Await loaded={turns}>
      {(pair) => (
        <>
          {pair.some(({ doubts }) => doubts?.length) && (
            <Banner tone="warn">Some of these figures are in doubt. Each turn's own page says why.</Banner>
          )}
          <Card title="Two turns" flush>
            <Figures turns={pair} />
            <FieldsThatDiffer turns={pair} />
          </Card>
          <Await loaded={threads}>
            {([left, right]) =>
              can("viewer") && (
                <>
                  {(left?.turn.truncated || right?.turn.truncated) && (
                    <Banner tone="info">There is too much to show whole: only the start of a turn is here.</Banner>
                  )}
                  <PairedMessages a={left?.messages ?? []} b={right?.messages ?? []} />
                </>
              )
            }
          </Await>
        </>
      )}
    </Await>
  );
}
