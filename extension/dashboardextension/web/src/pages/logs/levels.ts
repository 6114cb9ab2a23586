import { get } from "../../api/client";
import type { operations } from "../../api/schema";
import { BAD, colorsFor } from "../../charts/colors";
import type { Plot } from "../../charts/timeOption";
import { count } from "../../format/number";
import type { Params } from "../../state/location";
import { pageHref, type Scope } from "../../state/scope";
import { inBuckets } from "../../state/windows";
import type { PanelSpec } from "../../views/view";

export type LogFilter = NonNullable<operations["streamLogs"]["parameters"]["query"]>;

export const LEVELS = ["trace", "debug", "info", "warn", "error", "fatal"] as const;

export async function levelPlot(scope: Scope, filter: LogFilter, href: (params: Params) => string): Promise<Plot> {
  const { total, buckets, truncated } = await get("/logs/summary", {
    ...filter,
    ...scope.period,
    bucket: scope.bucket,
  });
  const levels = LEVELS.filter((level) => total[level] > 0);
  const colors = colorsFor("level", levels);
  const series = levels.map((level, index) => ({
    name: level,
    color: colors[index] ?? BAD,
    values: inBuckets(scope.buckets, buckets).map((bucket) => bucket?.[level] ?? 0),
    params: { level },
  }));
  return { buckets: scope.buckets, series, href, caveat: truncated ? "Older records are not counted yet" : undefined };
}

export const LEVEL_CHART: PanelSpec = {
  kind: "time",
  title: "Logs",
  role: "viewer",
  note: "Log records by level. Of the filters, only the service applies.",
  mark: "bars",
  format: count,
  load: (scope) => levelPlot(scope, { service: scope.filter.service }, (params) => pageHref("/logs", params)),
};
