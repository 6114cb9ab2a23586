import { count, duration, percent } from "../../format/number";
import { WEB_FEED } from "../feeds";
import type { MetricViewSpec } from "../MetricView";
import { INCREASE, MEAN, metricKpi, metricLines, metricParts, metricRanking } from "../metric";
import * as names from "../metricNames";

const LEVEL = { note: "The last value in the window.", format: count };
const GAINED = { note: "The increase in the window, across restarts.", format: count, read: INCREASE };

const statusClass = (code: string) => (/^[1-5]\d\d$/.test(code) ? `${code[0]}xx` : code);

export const web: MetricViewSpec = {
  feed: WEB_FEED,
  sections: [
    {
      kpis: [
        metricKpi({ title: "Requests", names: names.REQUESTS, ...GAINED }),
        metricKpi({
          title: "Server errors",
          note: "Replies with a 5xx status over all replies.",
          names: names.REQUESTS_BY_STATUS,
          read: INCREASE,
          shareOf: (code) => code.startsWith("5"),
          format: percent,
        }),
        metricKpi({
          title: "Mean latency",
          note: "The mean duration of a request.",
          names: names.REQUESTS,
          read: MEAN,
          format: duration,
        }),
        metricKpi({ title: "Outbound requests", names: names.OUTBOUND, ...GAINED }),
        metricKpi({ title: "Inbound in flight", names: names.SERVER_IN_FLIGHT, ...LEVEL }),
        metricKpi({ title: "Outbound in flight", names: names.CLIENT_IN_FLIGHT, ...LEVEL }),
        metricKpi({ title: "Active model calls", names: names.ACTIVE_OPERATIONS, ...LEVEL }),
      ],
      panels: [
        metricParts({
          title: "Requests by status",
          note: "Replies by the class of their status.",
          names: names.REQUESTS_BY_STATUS,
          relabel: statusClass,
          read: INCREASE,
          format: count,
          mark: "bars",
        }),
        metricLines({
          title: "Latency",
          subtitle: "inbound requests",
          note: "Percentiles are estimated from the histogram's buckets, where it has any.",
          format: duration,
          lines: [
            { name: "Mean", names: names.REQUESTS, read: MEAN },
            { name: "p95", names: names.REQUESTS, read: (m) => m.p95 },
            { name: "p99", names: names.REQUESTS, read: (m) => m.p99 },
          ],
        }),
        metricRanking({ title: "Top routes", subtitle: "requests", names: names.REQUESTS_BY_ROUTE, ...GAINED }),
        metricRanking({
          title: "Slowest routes",
          subtitle: "mean",
          note: "The mean duration of a request.",
          names: names.REQUESTS_BY_ROUTE,
          read: MEAN,
          format: duration,
        }),
        metricRanking({
          title: "Outbound latency",
          subtitle: "mean",
          note: "The mean duration of a request, by host.",
          names: names.OUTBOUND_BY_HOST,
          read: MEAN,
          format: duration,
        }),
        metricParts({
          title: "Active model calls",
          names: names.ACTIVE_OPERATIONS_BY_TYPE,
          mark: "area",
          ...LEVEL,
          note: "Calls under way, by operation.",
        }),
      ],
    },
    {
      title: "Sessions",
      kpis: [
        metricKpi({ title: "Active sessions", names: names.SESSIONS_ACTIVE, ...LEVEL }),
        metricKpi({
          title: "Longest session",
          note: "The longest that an expired session lived.",
          names: names.SESSIONS_LONGEST,
          format: duration,
        }),
        metricKpi({ title: "Created", names: names.SESSIONS_CREATED, ...GAINED }),
        metricKpi({ title: "Expired", names: names.SESSIONS_EXPIRED, ...GAINED }),
        metricKpi({ title: "Rejected", names: names.SESSIONS_REJECTED, ...GAINED }),
      ],
    },
    {
      title: "Log events",
      kpis: [
        metricKpi({ title: "Log events", names: names.LOG_EVENTS, ...GAINED }),
        metricKpi({ title: "Errors", names: names.LOG_EVENTS, sumOf: (level) => level === "error", ...GAINED }),
        metricKpi({ title: "Warnings", names: names.LOG_EVENTS, sumOf: (level) => level === "warn", ...GAINED }),
        metricKpi({
          title: "Errors and warnings",
          note: "Their share of all log events.",
          names: names.LOG_EVENTS,
          read: INCREASE,
          shareOf: (level) => level === "error" || level === "warn",
          format: percent,
        }),
      ],
      panels: [metricParts({ title: "Log events by level", names: names.LOG_EVENTS, mark: "bars", ...GAINED })],
    },
  ],
};
