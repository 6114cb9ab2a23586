import { get, url } from "../../api/client";
import type { Schemas } from "../../api/types";
import { usePages } from "../../api/usePages";
import { Card } from "../../components/Card";
import { chosen, DownloadLink, Tabs } from "../../components/Controls";
import { Await, LoadMore } from "../../components/Feedback";
import { FilterBar } from "../../components/FilterBar";
import { type Column, Table } from "../../components/Table";
import { Time } from "../../components/Text";
import { Value } from "../../filter/Value";
import { scope, scopeKey, selection } from "../../state/scope";
import { openTurn, turnHref } from "../../turns/address";
import { useStepping } from "../../turns/stepping";
import { CALLS } from "../../views/catalog/common";
import { CALL_FEED } from "../../views/feeds";
import { NoRows } from "../../views/LedgerView";
import { PricingLink } from "../pricing/PricingPage";
import { CALL_COLUMNS } from "../trace/Ledger";
import { Summary } from "./Summary";
import { WhatIf } from "./WhatIf";

const COLUMNS: Column<Schemas["UsageRow"]>[] = [
  { title: "Time", cell: ({ start }) => <Time value={start} /> },
  { title: "Service", secondary: true, spare: true, cell: ({ service }) => <Value field="service" value={service} /> },
  ...CALL_COLUMNS,
];

function CallList() {
  const selected = selection(scope.value);
  const pages = usePages(async (cursor) => {
    const { calls, next_cursor } = await get("/usage", { ...selected, limit: 100, cursor });
    return { rows: calls, cursor: next_cursor };
  }, scopeKey.value);
  useStepping(pages.data?.map(({ trace_id }) => trace_id) ?? [], pages.more);
  if (pages.data?.length === 0 && !pages.more) return <NoRows rows={CALLS} feed={CALL_FEED} />;

  const exports = (["csv", "json"] as const).map((format) => (
    <DownloadLink key={format} href={url("/usage/export", { ...selected, format, bom: true })}>
      {format.toUpperCase()}
    </DownloadLink>
  ));
  return (
    <Card title="Model calls" subtitle="newest turn first" actions={exports} flush>
      <Await loaded={pages}>
        {(calls) => (
          <Table
            label="Model calls"
            columns={COLUMNS}
            rows={calls}
            href={({ trace_id, span_id }) => turnHref(trace_id, { span: span_id })}
            isOpen={({ trace_id }) => trace_id === openTurn.value}
          />
        )}
      </Await>
      <LoadMore pages={pages} />
    </Card>
  );
}

const TABS = [
  { id: "summary", label: "Summary", Body: Summary },
  { id: "calls", label: "Calls", Body: CallList },
  { id: "what-if", label: "What if", Body: WhatIf },
] as const;

export function UsagePage() {
  const { Body } = chosen("tab", TABS);
  return (
    <>
      <FilterBar>
        <PricingLink />
      </FilterBar>
      <Tabs tabs={TABS} />
      <Body />
    </>
  );
}
