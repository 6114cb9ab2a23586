import { get, url } from "../../api/client";
import type { LogRecord } from "../../api/types";
import { useLoad } from "../../api/useLoad";
import { useStream } from "../../api/useStream";
import { TimeChart } from "../../charts/TimeChart";
import { Card } from "../../components/Card";
import { chosen, DownloadLink, SearchBox, Segmented } from "../../components/Controls";
import { HowToFeed } from "../../components/Empty";
import { Await, LoadMore } from "../../components/Feedback";
import { LiveControls, useHeld } from "../../components/Live";
import { usePageFilter } from "../../filter/address";
import { SavedViews } from "../../filter/SavedViews";
import { count } from "../../format/number";
import { here, param, setParams } from "../../state/location";
import { fixedRange, scope, scopeKey } from "../../state/scope";
import { LOG_FEED } from "../../views/feeds";
import { LogFilterBox, logFilter, searchesPattern } from "./LogFilterBox";
import { LogLines, useLogPages } from "./LogLines";
import { LEVELS, type LogFilter, levelPlot } from "./levels";

const FLOORS = [
  { id: "trace", label: "All" },
  { id: "debug", label: "Debug" },
  { id: "info", label: "Info" },
  { id: "warn", label: "Warn" },
  { id: "error", label: "Error" },
] as const;

function Switch({ name, label, children }: { name: string; label: string; children: string }) {
  const on = param(name) === "true";
  return (
    <button
      type="button"
      class="button mono"
      title={label}
      aria-label={label}
      aria-pressed={on}
      onClick={() => setParams({ [name]: on ? undefined : "true" })}
    >
      {children}
    </button>
  );
}

function NoLogs() {
  const active = [...Object.keys(scope.value.filter), "filter", "q", "records", "level"].filter(
    (name) => param(name) !== undefined,
  );
  return (
    <Await loaded={useLoad(() => get("/logs", { limit: 1 }))}>
      {({ logs }) => <HowToFeed feed={LOG_FEED} last={logs[0]?.time} filters={active} />}
    </Await>
  );
}

const identity = (log: LogRecord) => [log.time, log.service, log.span_id, log.body].join("\n");

export function LogsPage() {
  usePageFilter();
  const current = scope.value;
  const filter: LogFilter = {
    filter: logFilter() || undefined,
    q: (searchesPattern() && param("q")) || undefined,
    level: LEVELS.find((level) => level === param("level")),
    regex: param("regex") === "true" || undefined,
    case_sensitive: param("case_sensitive") === "true" || undefined,
  };
  const question = [scopeKey.value, filter];
  const pages = useLogPages({ ...filter, ...current.period }, question);
  const plot = useLoad(() => levelPlot(current, filter, here), question);

  const live = !fixedRange.value;
  const stream = useStream<LogRecord>(
    live && pages.data && !pages.stale ? url("/logs/stream", filter) : undefined,
    "log",
  );
  const listed = new Set(pages.data?.map(identity));
  const notBefore = current.period.from ? current.start : -Infinity;
  const news = stream.arrivals.filter(
    ({ row, at }) => at >= pages.askedAt && Date.parse(row.time) >= notBefore && !listed.has(identity(row)),
  );
  const all =
    pages.data &&
    [...news.map(({ row }) => row).reverse(), ...pages.data].sort((a, b) => Date.parse(b.time) - Date.parse(a.time));
  const logs = useHeld(all, [question, pages.stale, pages.busy]);
  const shown = new Set(logs?.map(identity));

  return (
    <>
      <div class="filter-bar row wrap">
        <LogFilterBox />
        {searchesPattern() && <SearchBox name="q" label={filter.regex ? "Regular expression" : "Exact text"} />}
        <Switch name="regex" label="Regular expression">
          .*
        </Switch>
        <Switch name="case_sensitive" label="Match case">
          Aa
        </Switch>
        <Segmented
          label="Lowest level"
          choices={FLOORS}
          value={chosen("level", FLOORS).id}
          onChange={(level) => setParams({ level: level === "trace" ? undefined : level })}
        />
        <SavedViews />
      </div>
      {all?.length === 0 && !pages.more ? (
        <NoLogs />
      ) : (
        <Card
          title="Logs"
          subtitle="newest first"
          flush
          actions={
            <>
              {live && (
                <LiveControls
                  connected={stream.connected}
                  waiting={all?.filter((log) => !shown.has(identity(log))).length}
                />
              )}
              <DownloadLink href={url("/logs/export", { ...filter, ...current.period, format: "log" })}>
                .log
              </DownloadLink>
              <DownloadLink href={url("/logs/export", { ...filter, ...current.period, format: "jsonl" })}>
                JSONL
              </DownloadLink>
            </>
          }
        >
          {!plot.error && (
            <div class="card-tools log-chart">
              <Await loaded={plot}>
                {(data) => <TimeChart title="Log records by level" plot={data} mark="bars" format={count} short />}
              </Await>
            </div>
          )}
          <Await loaded={{ ...pages, data: logs }}>{(rows) => <LogLines logs={rows} />}</Await>
          <LoadMore pages={pages} />
        </Card>
      )}
    </>
  );
}
