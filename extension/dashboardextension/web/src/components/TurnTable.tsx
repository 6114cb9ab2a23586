import type { Turn } from "../api/types";
import { useFields } from "../filter/fields";
import { openTurn, turnHref } from "../turns/address";
import { chosenColumns, OWN_COLUMNS, type TurnRow, turnColumn } from "../turns/columns";
import { useStepping } from "../turns/stepping";
import { usePreviews } from "../turns/usePreviews";
import { Table } from "./Table";

interface Props {
  label: string;
  turns: readonly Turn[];
  /** Reads the next page, which the drawer asks for at the last turn. */
  more?: () => void;
}

/** Turns in the user's columns. A row opens its turn in the drawer. */
export function TurnTable({ label, turns, more }: Props) {
  const previewOf = usePreviews(turns);
  const names = chosenColumns.value;
  const fields = useFields(names.some((name) => !OWN_COLUMNS.has(name))).data?.fields;
  useStepping(
    turns.map((turn) => turn.trace_id),
    more,
  );
  return (
    <Table<TurnRow>
      label={label}
      columns={names.map((name) => turnColumn(name, fields))}
      rows={turns.map((turn) => ({ ...turn, preview: previewOf(turn) }))}
      rowKey={(turn) => turn.trace_id}
      href={({ trace_id, preview }) => turnHref(trace_id, { tab: preview?.question && "messages" })}
      isOpen={(turn) => turn.trace_id === openTurn.value}
    />
  );
}
