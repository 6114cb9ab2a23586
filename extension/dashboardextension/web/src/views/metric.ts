// Builds the parts of a view from OTLP metrics, which each runtime and library names in its own way.
import { get } from "../api/client";
import type { Schemas } from "../api/types";
import { colorsFor, OTHER, seriesColor } from "../charts/colors";
import type { Mark, Plot } from "../charts/timeOption";
import { type Figure, type Format, ratio, sum, UNKNOWN } from "../format/number";
import { iso, SECOND } from "../format/time";
import type { Scope } from "../state/scope";
import { bucketsOver, inBuckets } from "../state/windows";
import { NOT_SET } from "./dimensions";
import type { Frame, KpiSpec, PanelSpec } from "./view";

type Measures = Schemas["Measures"];
export type Catalogue = Schemas["MetricList"];

/** One way in which a quantity is reported. */
export interface MetricName {
  name: string;
  /** Attributes that must match. An attribute may match any of several values. */
  where?: Record<string, string | string[]>;
  /** The attribute that splits the quantity into its parts. */
  by?: string;
  type?: Schemas["Metric"]["type"];
  merge?: "avg" | "max";
  /** Reads the quantity, where this name holds it differently from the others. */
  read?: Read;
}

export type Read = (measures: Measures) => Figure;

export const LEVEL: Read = (m) => m.value;
export const INCREASE: Read = (m) => m.increase ?? m.count;
export const SUM: Read = (m) => m.sum ?? m.increase;
export const MEAN: Read = (m) => m.mean;

const MS_PER_UNIT = new Map(
  Object.entries({
    ns: 1e-6,
    nanoseconds: 1e-6,
    us: 1e-3,
    microseconds: 1e-3,
    ms: 1,
    milliseconds: 1,
    s: 1e3,
    seconds: 1e3,
  }),
);

/** What turns a value of the unit into milliseconds, if it is a unit of time. */
export function msPerUnit(unit: string): number | undefined {
  return MS_PER_UNIT.get(unit);
}

function period(scope: Scope) {
  return { from: iso(scope.start), to: scope.period.to };
}

export function catalogue(scope: Scope): Promise<Catalogue> {
  return get("/metrics", { ...period(scope), service: scope.filter.service });
}

/** The names that have been received, with the attributes that they need. */
export function received(names: readonly MetricName[], { metrics }: Catalogue) {
  return names.flatMap((choice) => {
    const keys = [...Object.keys(choice.where ?? {}), ...(choice.by ? [choice.by] : [])];
    const metric = metrics.find(({ name, type }) => name === choice.name && type === (choice.type ?? type));
    return metric && keys.every((key) => metric.attributes.includes(key)) ? [{ choice, metric }] : [];
  });
}

/** The services that report any of the names, apps before the collector itself. */
export function servicesOf(names: readonly MetricName[], list: Catalogue): string[] {
  const services = new Set(received(names, list).flatMap(({ metric }) => metric.services));
  return [...services].sort((a, b) => Number(a === list.self) - Number(b === list.self) || a.localeCompare(b));
}

/** Reads a quantity of one service: the one that the scope names, or else the first that reports it. */
async function readSeries(names: readonly MetricName[], scope: Scope, split: boolean) {
  const service = scope.filter.service ?? servicesOf(names, await catalogue(scope))[0];
  const [found] = received(names, await catalogue({ ...scope, filter: { service } }));
  if (!found) return undefined;
  const { name, where = {}, by, merge, read: ownRead } = found.choice;
  const result = await get("/metrics/series", {
    ...period(scope),
    name,
    service,
    merge,
    bucket: `${Math.max(scope.buckets.step, MIN_STEP) / SECOND}s`,
    group_by: split ? by : undefined,
    where: Object.entries(where).flatMap(([key, values]) => [values].flat().map((value) => `${key}=${value}`)),
  });
  const buckets = bucketsOver(scope.start, scope.end, result.bucket_seconds * SECOND);
  const scale = msPerUnit(result.unit) ?? 1;
  const scaled = (m: Measures): Measures =>
    Object.fromEntries(
      Object.entries(m).flatMap(([key, value]) => {
        const samples = key === "count" || (key === "rate" && result.type === "histogram");
        return typeof value === "number" ? [[key, samples ? value : value * scale]] : [];
      }),
    );
  const parts = result.series.map(({ labels, summary, points }) => ({
    label: (by && labels[by]) || "",
    total: (read: Read) => (ownRead ?? read)(scaled(summary)),
    values: (read: Read) => inBuckets(buckets, points).map((point) => point && (ownRead ?? read)(scaled(point))),
  }));
  return { service, buckets, parts };
}

/** The parts of a quantity. Counts add up, so they are read from every service unless the scope names one. */
async function readParts(names: readonly MetricName[], scope: Scope, read: Read, split: boolean) {
  if (read !== INCREASE || scope.filter.service !== undefined) return readSeries(names, scope, split);
  const services = servicesOf(names, await catalogue(scope)).slice(0, MAX_SERVICES);
  const results = await Promise.all(
    services.map((service) => readSeries(names, { ...scope, filter: { service } }, split)),
  );
  return { service: services.join(", "), parts: results.flatMap((result) => result?.parts ?? []) };
}

const MAX_SERVICES = 20;
const MIN_STEP = 10 * SECOND;
const MAX_EXPORT_INTERVAL = 90 * SECOND;

/** Apps export about once a minute. A line joins across buckets shorter than that, and breaks at longer gaps. */
function joined(values: Figure[], step: number): Figure[] {
  let last = -Infinity;
  const result = [...values];
  values.forEach((value, index) => {
    if (value == null) return;
    const earlier = values[last];
    if (earlier != null && (index - last) * step <= MAX_EXPORT_INTERVAL) result.fill(earlier, last, index);
    last = index;
  });
  return result;
}

interface Quantity {
  names: readonly MetricName[];
  format: Format;
  read?: Read;
}

interface MetricKpiSpec extends Quantity {
  title: string;
  note: string;
  /** Makes the figure the share of the parts whose label this accepts. */
  shareOf?: (label: string) => boolean;
  /** Makes the figure the sum of the parts whose label this accepts. */
  sumOf?: (label: string) => boolean;
}

export function metricKpi({ names, format, read = LEVEL, shareOf, sumOf, ...titled }: MetricKpiSpec): KpiSpec {
  const accepts = shareOf ?? sumOf;
  return {
    ...titled,
    needs: names,
    async load(scope) {
      const result = await readParts(names, scope, read, Boolean(accepts));
      const [first] = result?.parts ?? [];
      if (!result || !first) return { text: UNKNOWN };
      const detail = scope.filter.service === undefined ? result.service : undefined;
      const all = sum(result.parts.map((part) => part.total(read)));
      if (!accepts)
        return { text: format(all), trend: result.parts.length === 1 ? first.values(read) : undefined, detail };
      const some =
        all && (sum(result.parts.filter(({ label }) => accepts(label)).map((part) => part.total(read))) ?? 0);
      return { text: format(shareOf ? ratio(some, all) : some), detail };
    },
  };
}

interface Line {
  name: string;
  names: readonly MetricName[];
  read?: Read;
}

export function metricLines({
  lines,
  format,
  mark = "lines",
  ...frame
}: Frame & { lines: Line[]; format: Format; mark?: Mark }): PanelSpec {
  async function load(scope: Scope): Promise<Plot> {
    const results = await Promise.all(lines.map(({ names }) => readSeries(names, scope, false)));
    const buckets = results.find(Boolean)?.buckets ?? scope.buckets;
    const series = lines.flatMap(({ name, read = LEVEL }, index) => {
      const values = results[index]?.parts[0]?.values(read);
      if (!values?.some((value) => value != null)) return [];
      return {
        name: scope.filter.service === undefined ? `${name} · ${results[index]?.service}` : name,
        color: seriesColor(index),
        values: mark === "bars" ? values : joined(values, buckets.step),
      };
    });
    return { buckets, series };
  }
  return { ...frame, kind: "time", mark, format, needs: lines[0]?.names, load };
}

interface PartsSpec extends Frame, Quantity {
  /** Joins parts under a coarser label. */
  relabel?: (label: string) => string;
}

export function metricParts({
  names,
  format,
  read = LEVEL,
  mark,
  relabel,
  ...frame
}: PartsSpec & { mark: Mark }): PanelSpec {
  async function load(scope: Scope): Promise<Plot> {
    const { buckets = scope.buckets, parts = [] } = (await readSeries(names, scope, true)) ?? {};
    const byLabel = new Map<string, Figure[]>();
    for (const part of parts) {
      const label = relabel?.(part.label) ?? part.label;
      const values = mark === "bars" ? part.values(read) : joined(part.values(read), buckets.step);
      byLabel.set(
        label,
        values.map((value, index) => sum([value, byLabel.get(label)?.[index]])),
      );
    }
    const labels = [...byLabel.keys()].sort();
    const colors = colorsFor(frame.title, labels);
    const series = labels.map((label, index) => ({
      name: label || NOT_SET,
      color: colors[index] ?? OTHER,
      values: byLabel.get(label) ?? [],
    }));
    return { buckets, series };
  }
  return { ...frame, kind: "time", mark, format, needs: names, load };
}

export function metricRanking({ names, format, read = LEVEL, ...frame }: Frame & Quantity): PanelSpec {
  async function load(scope: Scope) {
    const totals = new Map<string, Figure>();
    for (const { label, total } of (await readParts(names, scope, read, true))?.parts ?? [])
      totals.set(label, sum([totals.get(label), total(read)]));
    return [...totals]
      .map(([label, value]) => ({ name: label || NOT_SET, value }))
      .filter(({ value }) => value != null)
      .sort((a, b) => (b.value ?? 0) - (a.value ?? 0))
      .slice(0, 8);
  }
  return { ...frame, kind: "bars", format, needs: names, load };
}
