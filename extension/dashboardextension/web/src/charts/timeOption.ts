import { bytes, compact, count, type Figure, type Format } from "../format/number";
import { DAY, day, MINUTE, minute, second } from "../format/time";
import type { Params } from "../state/location";
import { type Buckets, roundStep } from "../state/windows";
import { paint } from "./colors";
import type { ChartOption } from "./echarts";

export interface Series {
  name: string;
  color: string;
  /** One for each bucket. An unknown one is a gap. */
  values: Figure[];
  /** What narrows a link to this series. */
  params?: Params;
}

export interface Plot {
  buckets: Buckets;
  series: Series[];
  /** Says what the plot leaves out. */
  caveat?: string;
  /** The link to what lies behind a bucket. */
  href?: (params: Params) => string;
}

export type Mark = "bars" | "lines" | "area";

export const MARGIN = { left: 56, right: 4, top: 8, bottom: 22 };
const LABEL_WIDTH = 76;

function timeLabels({ first, step, length }: Buckets, width: number): (string | undefined)[] {
  const every = Math.max(step, roundStep(step * length, Math.max(2, (width - MARGIN.left) / LABEL_WIDTH)));
  const local = (time: number) => time - new Date(time).getTimezoneOffset() * MINUTE;
  return Array.from({ length }, (_, index) => {
    const time = first + index * step;
    const crosses = (period: number) => Math.floor(local(time) / period) !== Math.floor(local(time - step) / period);
    // A label on the last buckets would be cut off by the edge.
    if (!crosses(every) || ((length - index - 0.5) / length) * (width - MARGIN.left) < 20) return undefined;
    if (crosses(DAY)) return day(time);
    return every < MINUTE ? second(time) : minute(time);
  });
}

// Ticks at round numbers of bytes would read 47.7 MiB, so they step by powers of two.
function binaryInterval(series: Series[], stacked: boolean): number | undefined {
  const tops = (series[0]?.values ?? []).map((_, index) => {
    const values = series.map(({ values }) => values[index] ?? 0);
    return stacked ? values.reduce((a, b) => a + b) : Math.max(...values);
  });
  const top = Math.max(0, ...tops);
  return top > 0 ? 2 ** Math.ceil(Math.log2(top / 4)) : undefined;
}

export function timeOption(buckets: Buckets, series: Series[], mark: Mark, format: Format, width: number): ChartOption {
  const labels = timeLabels(buckets, width);
  const text = {
    color: paint("var(--text-muted)"),
    fontSize: 11,
    fontFamily: getComputedStyle(document.body).fontFamily,
  };
  const interval = format === bytes ? binaryInterval(series, mark !== "lines") : undefined;
  return {
    grid: { ...MARGIN, outerBoundsMode: "none" },
    xAxis: {
      type: "category",
      data: labels.map((_, index) => index),
      axisTick: { show: false },
      axisLine: { lineStyle: { color: paint("var(--line-strong)") } },
      axisLabel: {
        ...text,
        interval: (index) => labels[index] !== undefined,
        formatter: (index) => labels[Number(index)] ?? "",
      },
    },
    yAxis: {
      type: "value",
      splitNumber: 3,
      minInterval: format === count ? 1 : undefined,
      interval,
      max: interval && (({ max }) => Math.ceil(max / interval) * interval),
      axisLabel: {
        ...text,
        margin: 6,
        formatter: (value) => (value === 0 ? "0" : (format === count ? compact : format)(value)),
      },
      splitLine: { lineStyle: { color: paint("var(--line)") } },
    },
    series: series.map(({ color, values }) => {
      const common = { color: paint(color), silent: true, emphasis: { disabled: true } };
      if (mark === "bars") {
        return {
          ...common,
          type: "bar",
          stack: "all",
          barCategoryGap: "22%",
          data: values.map((value) => value ?? "-"),
        };
      }
      // A point with no neighbour has no line to show it.
      const alone = (index: number) => values[index - 1] == null && values[index + 1] == null;
      return {
        ...common,
        type: "line",
        stack: mark === "area" ? "all" : undefined,
        areaStyle: mark === "area" ? { opacity: 0.14 } : undefined,
        lineStyle: { width: 1.5 },
        symbol: "circle",
        showAllSymbol: true,
        data: values.map((value, index) => ({ value: value ?? "-", symbolSize: alone(index) ? 5 : 0 })),
      };
    }),
  };
}
