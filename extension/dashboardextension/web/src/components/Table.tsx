import { ArrowDown, ArrowUp } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { type FieldValue, ValueButton } from "../filter/Value";
import { count, type Figure, type Format } from "../format/number";
import { navigate, param, setParams } from "../state/location";
import { can, type Need } from "../state/session";

export interface Column<T> {
  title: string;
  cell: (row: T) => ComponentChildren;
  /** What the rows are sorted by, in a table that sorts. */
  rank?: (row: T) => Figure | string;
  /** The value that a cell with a link stands for, which a button beside it filters by. */
  filters?: (row: T) => FieldValue | undefined;
  numeric?: boolean;
  /** Left out for a reader who lacks this. */
  need?: Need;
  /** Takes the width that is left, and holds the row's link. */
  main?: boolean;
  /** A main column that holds sentences, and takes more. */
  wide?: boolean;
  /** Holds sentences beside the main column. */
  prose?: boolean;
  /** Gives up width when the table has too little. */
  shrinks?: boolean;
  /** Left out at a phone's width. */
  secondary?: boolean;
  /** Left out at a small laptop's width too. */
  spare?: boolean;
}

export function figureColumn<T>(
  title: string,
  value: (row: T) => Figure,
  format: Format,
  secondary = false,
): Column<T> {
  return {
    title,
    numeric: true,
    secondary,
    rank: value,
    cell: (row) => <span class={value(row) == null ? "muted" : undefined}>{format(value(row))}</span>,
  };
}

interface Props<T> {
  label: string;
  columns: Column<T>[];
  rows: readonly T[];
  rowKey?: (row: T) => string;
  href?: (row: T) => string | undefined;
  /** Marks the row whose link is open beside the table. */
  isOpen?: (row: T) => boolean;
  /** The parameter of the address that keeps the order. Without it the rows stay as given. */
  sortParam?: string;
  /** The rows to show at first. A button shows more. */
  fold?: number;
  /** Says that the rows are not all there are. */
  caveat?: string | false;
}

/** Unknown values come last in either direction. */
function sorted<T>(rows: readonly T[], rank: (row: T) => Figure | string, ascending: boolean): T[] {
  return rows.toSorted((left, right) => {
    const [a, b] = [rank(left), rank(right)];
    if (a == null || b == null) return Number(a == null) - Number(b == null);
    const order = typeof a === "number" && typeof b === "number" ? a - b : String(a).localeCompare(String(b));
    return ascending ? order : -order;
  });
}

function classOf<T>({ numeric, main, wide, prose, shrinks, secondary, spare }: Column<T>): string {
  return [
    numeric && "numeric",
    main && "grow",
    wide && "wide",
    prose && "sentences",
    shrinks && "shrink",
    secondary && "secondary",
    spare && "spare",
  ]
    .filter(Boolean)
    .join(" ");
}

// The row's link serves the keyboard. A click elsewhere in the row follows it too, unless it selected text.
function followRow(event: MouseEvent, href: string): void {
  if ((event.target as Element).closest("a, button") || window.getSelection()?.isCollapsed === false) return;
  if (event.metaKey || event.ctrlKey) window.open(href);
  else navigate(href);
}

function Cell<T>({ column, row, href }: { column: Column<T>; row: T; href: string | undefined }) {
  const value = column.filters?.(row);
  return (
    <td class={classOf(column)}>
      <div class={value ? "cell truncate with-value" : "cell truncate"}>
        {column.main && href ? (
          <a class="row-link" href={href}>
            {column.cell(row)}
          </a>
        ) : (
          column.cell(row)
        )}
        {value && <ValueButton {...value} />}
      </div>
    </td>
  );
}

export function Table<T>(props: Props<T>) {
  const { label, rows, rowKey, href, isOpen, sortParam, fold = Infinity, caveat } = props;
  const columns = props.columns.filter(({ need }) => can(need));
  const [limit, setLimit] = useState(fold);
  const order = (sortParam && param(sortParam)) ?? "";
  const ascending = !order.startsWith("-");
  const sortedBy = columns.find(({ title }) => title === order.replace(/^-/, ""));
  const shown = (sortedBy?.rank ? sorted(rows, sortedBy.rank, ascending) : rows).slice(0, limit);
  const Arrow = ascending ? ArrowUp : ArrowDown;

  function heading(column: Column<T>): ComponentChildren {
    if (!sortParam || !column.rank) return column.title;
    const descendNext = column === sortedBy ? ascending : column.numeric;
    const sort = () => setParams({ [sortParam]: `${descendNext ? "-" : ""}${column.title}` }, { replace: true });
    return (
      <button type="button" onClick={sort}>
        {column.title}
        {column === sortedBy && <Arrow size={12} />}
      </button>
    );
  }

  return (
    <>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: a table wider than the screen is scrolled from the keyboard */}
      <div class="table-scroll" tabIndex={0}>
        <table class="table" aria-label={label}>
          <thead>
            <tr>
              {columns.map((column, position) => (
                <th
                  key={position}
                  scope="col"
                  class={classOf(column)}
                  aria-sort={column === sortedBy ? (ascending ? "ascending" : "descending") : undefined}
                >
                  {heading(column)}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {shown.map((row, index) => {
              const target = href?.(row);
              return (
                <tr
                  key={rowKey?.(row) ?? index}
                  class={target && "clickable"}
                  aria-current={isOpen?.(row) || undefined}
                  onClick={target ? (event) => followRow(event, target) : undefined}
                >
                  {columns.map((column, position) => (
                    <Cell key={position} column={column} row={row} href={target} />
                  ))}
                </tr>
              );
            })}
          </tbody>
        </table>
      </div>
      {(rows.length > limit || caveat) && (
        <div class="card-footer row">
          {count(shown.length)} of {caveat || count(rows.length)}
          {rows.length > limit && (
            <button type="button" class="button small" onClick={() => setLimit(limit * 5)}>
              Show more
            </button>
          )}
        </div>
      )}
    </>
  );
}
