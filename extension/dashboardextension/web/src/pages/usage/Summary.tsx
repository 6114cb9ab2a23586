import { get, url } from "../../api/client";
import type { Schemas } from "../../api/types";
import { useLoad } from "../../api/useLoad";
import { Card } from "../../components/Card";
import { chosen, DownloadLink, Segmented } from "../../components/Controls";
import { costColumn, costReading } from "../../components/Cost";
import { CutAttributes, TotalDoubts } from "../../components/Doubts";
import { Await } from "../../components/Feedback";
import { Kpi, Kpis } from "../../components/Kpi";
import { type Column, figureColumn, Table } from "../../components/Table";
import { Name } from "../../components/Text";
import { count, decimal, integer, percent, plural, ratio } from "../../format/number";
import { timeZone } from "../../format/time";
import { money } from "../../state/collector";
import { param, setParams } from "../../state/location";
import { rangeParams, scope, scopeKey, selection, turnsHref } from "../../state/scope";
import { CALLS } from "../../views/catalog/common";
import { NOT_SET } from "../../views/dimensions";
import { CALL_FEED } from "../../views/feeds";
import { NoRows } from "../../views/LedgerView";

type Group = Schemas["UsageGroup"];

const MAX_ROWS = 1000;

const GROUPINGS = [
  { id: "model", label: "Model" },
  { id: "provider", label: "Provider" },
  { id: "service", label: "Service" },
  { id: "user_id", label: "User" },
  { id: "tenant_id", label: "Tenant" },
  { id: "api_key", label: "API key" },
  { id: "conversation_id", label: "Conversation" },
  { id: "day", label: "Day" },
] as const;

const ZONES = [
  { id: "local", label: "Local days" },
  { id: "utc", label: "UTC days" },
] as const;

function dayHref(date: string, utc: boolean): string {
  const [year = 0, month = 0, day = 0] = date.split("-").map(Number);
  const midnight = (days: number) =>
    utc ? Date.UTC(year, month - 1, days) : new Date(year, month - 1, days).getTime();
  const { start, end, period } = scope.value;
  return turnsHref(
    rangeParams(Math.max(midnight(day), start), Math.min(midnight(day + 1), period.to ? end : Infinity)),
  );
}

export function Summary() {
  const { id, label } = chosen("group", GROUPINGS);
  const utc = param("days") === "utc";
  const request = { ...selection(scope.value), group_by: id, tz: utc ? "UTC" : timeZone };
  const loaded = useLoad(() => get("/usage/summary", { ...request, limit: MAX_ROWS }), [scopeKey.value, id, utc]);

  return (
    <Await loaded={loaded}>
      {(summary) => {
        if (summary.model_calls === 0) return <NoRows rows={CALLS} feed={CALL_FEED} />;
        const columns: Column<Group>[] = [
          {
            title: label,
            main: true,
            rank: ({ key }) => key,
            filters: ({ key }) => (id === "day" || loaded.stale ? undefined : { field: id, value: key }),
            cell: ({ key }) => <Name value={key || NOT_SET} />,
          },
          figureColumn("Turns", (group) => group.turns, integer, true),
          figureColumn("Calls", (group) => group.model_calls, integer),
          figureColumn("Input", (group) => group.input_tokens, integer, true),
          figureColumn("Cache read", (group) => group.cache_read_tokens, integer, true),
          figureColumn("Output", (group) => group.output_tokens, integer, true),
          figureColumn("Saved", (group) => decimal(group.cache_savings_usd), money, true),
          figureColumn("Share", (group) => ratio(decimal(group.cost_usd), decimal(summary.cost_usd)), percent, true),
          costColumn(({ key }) => (id === "model" ? key : undefined)),
        ];
        const actions = (
          <>
            {id === "day" && (
              <Segmented
                label="Time zone"
                choices={ZONES}
                value={utc ? "utc" : "local"}
                onChange={(days) => setParams({ days })}
              />
            )}
            <Segmented label="Group by" choices={GROUPINGS} value={id} onChange={(group) => setParams({ group })} />
            <DownloadLink
              href={url("/usage/summary", { ...request, format: "csv", bom: true })}
              file="usage-summary.csv"
            >
              CSV
            </DownloadLink>
            <DownloadLink href={url("/usage/summary", request)} file="usage-summary.json">
              JSON
            </DownloadLink>
          </>
        );
        const href = ({ key }: Group) =>
          loaded.stale ? undefined : id === "day" ? dayHref(key, utc) : turnsHref({ [id]: key });
        return (
          <>
            <Kpis count={4}>
              <Kpi label="Cost" reading={costReading(summary)} />
              <Kpi
                label="Model calls"
                reading={{ text: count(summary.model_calls), detail: `in ${plural(summary.turns, "turn")}` }}
              />
              <Kpi
                label="Tokens"
                reading={{
                  text: count(summary.total_tokens),
                  detail: `${count(summary.input_tokens)} in, ${count(summary.output_tokens)} out`,
                }}
              />
              <Kpi label="Saved by caching" reading={{ text: money(decimal(summary.cache_savings_usd)) }} />
            </Kpis>
            <TotalDoubts {...summary} />
            <CutAttributes turns={summary.cut_turns} />
            <Card
              title="Usage"
              note="A turn that called two models is among the turns of both."
              actions={actions}
              flush
            >
              <Table
                label="Usage"
                columns={columns}
                rows={summary.groups}
                fold={40}
                caveat={
                  summary.group_count > summary.groups.length && `${count(summary.group_count)}; the export has more`
                }
                href={href}
                sortParam="order"
              />
            </Card>
          </>
        );
      }}
    </Await>
  );
}
