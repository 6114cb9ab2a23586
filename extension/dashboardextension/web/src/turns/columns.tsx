// The columns of a list of turns. Any field is one; some have a cell of their own.
import { computed } from "@preact/signals";
import type { Turn } from "../api/types";
import { TurnStatus } from "../components/Badge";
import { Cost, costColumn } from "../components/Cost";
import { type Column, figureColumn } from "../components/Table";
import { Name, Time } from "../components/Text";
import type { FieldInfo } from "../filter/fields";
import { splitTerms, unquote, writeValue } from "../filter/syntax";
import { Value } from "../filter/Value";
import { count, duration, type Format, integer } from "../format/number";
import { param, setParams } from "../state/location";
import { preference } from "../state/preference";
import { conversationHref } from "../state/scope";
import { traitsOf } from "../views/dimensions";
import { Answer, Question } from "./Preview";
import { Shape } from "./Shape";
import type { Preview } from "./usePreviews";
import { fieldsOf, Values } from "./values";

export interface TurnRow extends Turn {
  /** Absent until it has been read. */
  preview?: Preview;
}

function numberColumn(field: string, title: string, format: Format): Column<TurnRow> {
  function cell(turn: Turn) {
    const [value] = turn.fields?.[field] ?? [];
    if (value === undefined) return <Name value={undefined} />;
    return (
      <Value field={field} value={value} numeric>
        {format(Number(value))}
      </Value>
    );
  }
  return { title, numeric: true, secondary: true, cell };
}

function TurnCost({ turn }: { turn: Turn }) {
  const cost = <Cost of={turn} model={turn.models?.length === 1 ? turn.model : undefined} />;
  // A cost that is not sure is a link to what would mend it.
  if (turn.cost_usd === null || turn.unpriced_calls > 0 || turn.approximate) return cost;
  return (
    <Value field="cost_usd" value={String(Number(turn.cost_usd))} numeric>
      {cost}
    </Value>
  );
}

function Models({ turn: { model, models = [], provider } }: { turn: Turn }) {
  if (!model) return <Name value={undefined} />;
  return (
    <span class="values" title={[provider, ...models].filter(Boolean).join(", ")}>
      <Value field="model" value={model} />
      {models.length > 1 && <span class="muted"> +{models.length - 1}</span>}
    </span>
  );
}

/** It holds the row's link, so it cannot be removed. */
export const MAIN_COLUMN = "turn";

export const OWN_COLUMNS = new Map<string, Column<TurnRow>>([
  ["time", { title: "Time", cell: (turn) => <Time value={turn.start} /> }],
  [MAIN_COLUMN, { title: "Turn", main: true, wide: true, cell: (turn) => <Question turn={turn} {...turn.preview} /> }],
  ["answer", { title: "Answer", prose: true, secondary: true, cell: (turn) => <Answer preview={turn.preview} /> }],
  ["spans", figureColumn("Spans", (turn) => turn.span_count, integer, true)],
  ["steps", { title: "Steps", secondary: true, cell: (turn) => <Shape turn={turn} /> }],
  [
    "status",
    {
      title: "Status",
      cell: (turn) => (
        <Value field="status" value={turn.status}>
          <TurnStatus {...turn} />
        </Value>
      ),
    },
  ],
  ["model", { title: "Model", secondary: true, cell: (turn) => <Models turn={turn} /> }],
  [
    "conversation_id",
    {
      title: "Conversation",
      secondary: true,
      filters: ({ conversation_id: id }) => (id ? { field: "conversation_id", value: id } : undefined),
      cell: ({ conversation_id: id }) =>
        id ? (
          <a class="link short-id truncate" href={conversationHref(id)} title={id}>
            {id}
          </a>
        ) : (
          <Name value={id} />
        ),
    },
  ],
  ["input_tokens", numberColumn("input_tokens", "In", count)],
  ["output_tokens", numberColumn("output_tokens", "Out", count)],
  ["cost_usd", { ...costColumn(), cell: (turn) => <TurnCost turn={turn} /> }],
  ["duration_ms", numberColumn("duration_ms", "Duration", duration)],
]);

/** `fields` are those that the API lists, which say how to show a column that has no cell of its own. */
export function turnColumn(name: string, fields: FieldInfo[] = []): Column<TurnRow> {
  const own = OWN_COLUMNS.get(name);
  if (own) return own;
  const field = fields.find((each) => each.name === name);
  if (field?.type === "number") return numberColumn(name, field.label, count);
  return {
    title: traitsOf(name).label,
    secondary: true,
    cell: (turn) => <Values field={name} values={fieldsOf(turn).get(name)} />,
  };
}

export const MAX_COLUMNS = 30;
const DEFAULT_COLUMNS = "time status turn answer model input_tokens output_tokens cost_usd duration_ms";

const remembered = preference("columns", (stored) => (typeof stored === "string" ? stored : undefined));

/** The chosen columns as the address spells them: names with spaces between, quoted as a filter's values are. */
export const columnsParam = computed(() => param("columns") || remembered.current.value || DEFAULT_COLUMNS);

export const chosenColumns = computed(() => {
  const names = [...new Set(splitTerms(columnsParam.value).map(unquote))].slice(0, MAX_COLUMNS);
  return names.includes(MAIN_COLUMN) ? names : [MAIN_COLUMN, ...names];
});

/** With no names, goes back to the default. */
export function chooseColumns(names?: string[]): void {
  const columns = names?.map(writeValue).join(" ");
  remembered.set(columns);
  setParams({ columns }, { replace: true });
}
