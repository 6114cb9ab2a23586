import { get, url } from "../api/client";
import type { Turn } from "../api/types";
import { usePages } from "../api/usePages";
import { type Arrival, useStream } from "../api/useStream";
import { Card } from "../components/Card";
import { chosen, DownloadLink, Segmented } from "../components/Controls";
import { CutAttributes } from "../components/Doubts";
import { Await, LoadMore, Placeholder } from "../components/Feedback";
import { FilterBar } from "../components/FilterBar";
import { LiveControls, useHeld } from "../components/Live";
import { TurnTable } from "../components/TurnTable";
import { count } from "../format/number";
import { DAY } from "../format/time";
import { setParams } from "../state/location";
import { fixedRange, scope, scopeKey, selection } from "../state/scope";
import { openTurn } from "../turns/address";
import { ColumnsMenu } from "../turns/ColumnsMenu";
import { columnsParam } from "../turns/columns";
import { ListSummary } from "../turns/ListSummary";
import { TURNS } from "../views/catalog/common";
import { TURN_FEED } from "../views/feeds";
import { NoRows } from "../views/LedgerView";

const PAGE = 100;

const SORTS = [
  { id: "start", label: "Newest" },
  { id: "cost", label: "Dearest" },
  { id: "duration", label: "Slowest" },
  { id: "tokens", label: "Most tokens" },
] as const;

/** The listed turns with what has changed since they were read, newest first. */
function merged(listed: Turn[], arrivals: Arrival<Turn>[], askedAt: number, notBefore: number): Turn[] {
  const turns = new Map(listed.map((turn) => [turn.trace_id, turn]));
  for (const { row, at } of arrivals) {
    const known = turns.get(row.trace_id);
    const applies = known ? row.revision >= known.revision : Date.parse(row.start) >= notBefore;
    if (at >= askedAt && applies) turns.set(row.trace_id, row);
  }
  // As in the API, a turn from a clock that is far ahead comes last.
  const place = ({ start }: Turn) => (Date.parse(start) > Date.now() + DAY ? 0 : Date.parse(start));
  return [...turns.values()].sort((a, b) => place(b) - place(a));
}

export function TracesPage() {
  const sort = chosen("sort", SORTS).id;
  const selected = selection(scope.value);
  const question = [scopeKey.value, sort];
  const pages = usePages(async (cursor) => {
    const { turns, next_cursor, cut_turns } = await get("/turns", { ...selected, sort, limit: PAGE, cursor });
    return { rows: turns, cursor: next_cursor, cutTurns: cut_turns };
  }, question);

  const live = sort === "start" && !fixedRange.value;
  const { filter, fields } = selected;
  const stream = useStream<Turn>(live ? url("/stream", { filter, fields }) : undefined, "turn");

  const notBefore = Date.parse((pages.more && pages.data?.at(-1)?.start) || selected.from || "") || -Infinity;
  const current = live && pages.data ? merged(pages.data, stream.arrivals, pages.askedAt, notBefore) : pages.data;
  const held = useHeld(current, [question, pages.stale, pages.busy]);
  const turns = live || openTurn.value ? held : current;
  const shown = new Set(turns?.map(({ trace_id }) => trace_id));

  const controls = live && (
    <LiveControls
      connected={stream.connected}
      waiting={current?.filter(({ trace_id }) => !shown.has(trace_id)).length}
    />
  );
  return (
    <>
      <FilterBar implied={{ columns: columnsParam.value }}>
        <Segmented
          label="Order"
          choices={SORTS}
          value={sort}
          onChange={(id) => setParams({ sort: id === "start" ? undefined : id })}
        />
        <ColumnsMenu />
      </FilterBar>
      <CutAttributes turns={pages.cutTurns} />
      {current?.length === 0 && !pages.more ? (
        <NoRows rows={TURNS} feed={TURN_FEED} />
      ) : (
        <Card
          title="Turns"
          subtitle={turns && `${count(turns.length)}${pages.more ? " shown" : ""}`}
          flush
          actions={
            <>
              {controls}
              <DownloadLink href={url("/turns/export", { ...selected, format: "csv", bom: true })}>CSV</DownloadLink>
            </>
          }
        >
          <ListSummary />
          <Await loaded={{ ...pages, data: turns }}>
            {(rows) =>
              rows.length > 0 ? (
                <TurnTable label="Turns" turns={rows} more={pages.more} />
              ) : (
                <Placeholder>No match so far.</Placeholder>
              )
            }
          </Await>
          <LoadMore pages={pages} />
        </Card>
      )}
    </>
  );
}
