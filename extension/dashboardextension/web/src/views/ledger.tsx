// Builds the parts of a view from the general query route.
import type { ComponentType } from "preact";
import { get } from "../api/client";
import type { Dimension, Filter, Group, Query, Source, Totals } from "../api/types";
import { useLoad } from "../api/useLoad";
import { colorsFor, OTHER, seriesColor } from "../charts/colors";
import type { Item } from "../charts/Ranking";
import type { Mark, Plot, Series } from "../charts/timeOption";
import { Cost, costReading } from "../components/Cost";
import { Await, Placeholder } from "../components/Feedback";
import type { Reading } from "../components/Kpi";
import { type Column, figureColumn, Table } from "../components/Table";
import { TurnTable } from "../components/TurnTable";
import { valueParams } from "../filter/address";
import { joinTerms } from "../filter/syntax";
import type { FieldValue } from "../filter/Value";
import { count, integer, percent, ratio, sum } from "../format/number";
import { ago, fullTime, MINUTE } from "../format/time";
import type { Params } from "../state/location";
import { type Scope, scopeKey, selection, turnsHref } from "../state/scope";
import { inBuckets } from "../state/windows";
import { inOrder, traitsOf, valueName } from "./dimensions";
import { COST, COUNT, type Measure } from "./measures";
import type { Frame, KpiSpec, Load, PanelSpec } from "./view";

/** Some rows of one source. */
export interface Rows {
  source: Source;
  where?: Filter;
  /** What narrows them further, in the filter syntax. */
  terms?: string;
  /** The link to what lies behind some of the rows. By default it leads to their turns. */
  href?: (params: Params) => string;
}

// No filter selects the turns that have any row at all of another source.
const IN_MOST_TURNS: Source[] = ["turns", "conversations", "calls"];

const MAX_RANKED = 8;
const MAX_SERIES = 5;
const MAX_GROUPS = 200;

export function query({ source, where, terms }: Rows, scope: Scope, options?: Query) {
  const filter = joinTerms(scope.terms, terms) || undefined;
  return get("/query", { ...selection(scope, where), filter, source, ...options });
}

/** The one request that serves every total and every ungrouped chart of some rows. */
export function timeline(rows: Rows, scope: Scope, more?: Query) {
  return query(rows, scope, { bucket: scope.bucket, percentiles: true, ...more });
}

function behind(rows: Rows, params?: Params): string {
  return (rows.href ?? turnsHref)({ ...rows.where, ...params });
}

// The values of a conversation are not those of its turns, which a filter selects.
function filtersOf({ source }: Rows, field: string, value: string): FieldValue | undefined {
  return source === "conversations" ? undefined : { field, value };
}

function valuesOf(measure: Measure, scope: Scope, groups: Group[]) {
  return inBuckets(scope.buckets, groups).map((group) => (group ? measure.of(group) : measure.adds ? 0 : undefined));
}

interface Titled {
  title: string;
  note: string;
}

interface TotalSpec extends Titled {
  measure: Measure;
  detail?: (totals: Totals, scope: Scope) => string | undefined;
  /** What narrows or orders the turns that the figure links to. */
  link?: Params;
}

export function total(rows: Rows, { measure, detail, link, ...titled }: TotalSpec): KpiSpec {
  return {
    ...titled,
    async load(scope) {
      const { total: totals, groups } = await timeline(rows, scope);
      const value = measure.of(totals);
      const reading: Reading = {
        text: measure.format(value),
        exact: measure.format === count ? integer(value) : undefined,
        detail: detail?.(totals, scope),
        trend: valuesOf(measure, scope, groups),
        href: link || rows.where || IN_MOST_TURNS.includes(rows.source) ? behind(rows, link) : undefined,
      };
      return measure === COST ? { ...reading, ...costReading(totals) } : reading;
    },
  };
}

/** A sum over the minutes of the window. */
export function perMinute(value: number | null | undefined, scope: Scope): number | undefined {
  return ratio(value, (scope.end - scope.start) / MINUTE);
}

export function distinct(rows: Rows, { by, ...titled }: Titled & { by: Dimension }): KpiSpec {
  return {
    ...titled,
    async load(scope) {
      const { groups, group_count } = await query(rows, scope, { group_by: by, order: "count", limit: MAX_GROUPS });
      const named = groups.filter(({ keys }) => keys[0]);
      return {
        text: count(group_count - (groups.length - named.length)),
        detail: named[0] && `most used: ${named[0].keys[0]}`,
      };
    },
  };
}

/** The rows that have one of some values, as a count or as a share of all rows. */
export function having(rows: Rows, spec: Titled & { by: Dimension; values: string[]; share?: boolean }): KpiSpec {
  const { by, values, share, ...titled } = spec;
  return {
    ...titled,
    async load(scope) {
      const { total: all, groups } = await query(rows, scope, { group_by: by, order: "count", limit: MAX_GROUPS });
      const found = groups.filter(({ keys }) => values.includes(keys[0] ?? ""));
      const matching = sum(found.map((group) => group.count)) ?? 0;
      const part = percent(ratio(matching, all.count));
      return {
        text: share ? part : count(matching),
        detail: share ? `${count(matching)} of ${count(all.count)}` : `of ${count(all.count)} in this window`,
        href: found.length === 1 ? behind(rows, { [by]: found[0]?.keys[0] }) : undefined,
      };
    },
  };
}

interface OverTimeSpec extends Frame {
  mark?: Mark;
  measures?: readonly Measure[];
  /** Draws the first measure for each of the dimension's highest values. */
  by?: string;
}

export function seriesByValue(
  by: string,
  measure: Measure,
  scope: Scope,
  groups: Group[],
): Pick<Plot, "series" | "caveat"> {
  const byValue = new Map<string, Group[]>();
  for (const group of groups) {
    const value = group.keys[0] ?? "";
    const own = byValue.get(value) ?? [];
    own.push(group);
    byValue.set(value, own);
  }
  const weight = measure.adds ? measure : COUNT;
  const ranked = [...byValue]
    .map(([value, own]) => ({ value, weight: sum(own.map(weight.of)) ?? 0, values: valuesOf(measure, scope, own) }))
    .filter(({ values }) => values.some((value) => (measure.needs?.score ? value != null : value)))
    .sort((a, b) => (traitsOf(by).order ? inOrder(by)(a.value, b.value) : b.weight - a.weight));
  const top = ranked.slice(0, ranked.length > MAX_SERIES + 1 ? MAX_SERIES : undefined);
  const colors = colorsFor(
    by,
    top.map(({ value }) => value),
  );
  const series: Series[] = top.map(({ value, values }, index) => ({
    name: valueName(by, value),
    color: colors[index] ?? OTHER,
    values,
    params: valueParams([[by, value]]),
  }));
  const rest = ranked.slice(top.length);
  if (rest.length === 0) return { series };
  if (!measure.adds) return { series, caveat: `${count(rest.length)} rarer values are not drawn` };
  const values = Array.from({ length: scope.buckets.length }, (_, index) =>
    sum(rest.map((other) => other.values[index])),
  );
  return { series: [...series, { name: `${rest.length} others`, color: OTHER, values }] };
}

export function overTime(rows: Rows, { mark = "bars", measures = [COUNT], by, ...frame }: OverTimeSpec): PanelSpec {
  const [first = COUNT] = measures;

  async function byValue(scope: Scope, field: string): Promise<Pick<Plot, "series" | "caveat">> {
    const options = { bucket: scope.bucket, group_by: field, percentiles: !first.adds, ...first.needs };
    const { groups, group_count } = await query(rows, scope, options);
    const drawn = seriesByValue(field, first, scope, groups);
    return group_count > groups.length ? { ...drawn, caveat: "Too many values: the smallest are left out" } : drawn;
  }

  async function byMeasure(scope: Scope): Promise<Series[]> {
    const { total: totals, groups } = await timeline(rows, scope, first.needs);
    return measures
      .map((measure, index) => ({ measure, color: seriesColor(index) }))
      .filter(({ measure }) => measure.of(totals) || totals.scored_turns)
      .map(({ measure, color }) => ({ name: measure.name, color, values: valuesOf(measure, scope, groups) }));
  }

  return {
    ...frame,
    kind: "time",
    mark,
    format: first.format,
    load: async (scope) => ({
      buckets: scope.buckets,
      ...(by ? await byValue(scope, by) : { series: await byMeasure(scope) }),
      href: (params) => behind(rows, params),
    }),
  };
}

interface RankingSpec extends Frame {
  by: Dimension;
  measure?: Measure;
  /** Lists the values in their own order, as a histogram does. */
  ordered?: boolean;
  /** Leaves out the other values. */
  only?: string[];
}

async function items(rows: Rows, scope: Scope, { by, measure = COUNT, ordered, only }: RankingSpec): Promise<Item[]> {
  const { groups } = await query(rows, scope, {
    group_by: by,
    order: measure.order ?? "count",
    limit: MAX_GROUPS,
    ...measure.needs,
  });
  const key = (group: Group) => group.keys[0] ?? "";
  const unpriced = (group: Group) => (measure === COST ? group.unpriced_calls : 0);
  const approximate = (group: Group) => (measure === COST && group.approximate ? "approximate" : undefined);
  const shown = groups
    .filter((group) => (measure.of(group) || unpriced(group)) && (!only || only.includes(key(group))))
    .sort((a, b) => (ordered ? inOrder(by)(key(a), key(b)) : (measure.of(b) ?? -1) - (measure.of(a) ?? -1)));
  const colors = colorsFor(by, shown.slice(0, MAX_RANKED).map(key));
  return shown.map((group, index) => ({
    name: valueName(by, key(group)),
    value: measure.of(group),
    remark: unpriced(group) ? `${count(unpriced(group))} unpriced` : approximate(group),
    color: colors[index],
    filters: filtersOf(rows, by, key(group)),
    href: behind(rows, { [by]: key(group), sort: measure === COST ? "cost" : undefined }),
  }));
}

export function ranking(rows: Rows, spec: RankingSpec): PanelSpec {
  return {
    ...spec,
    kind: "bars",
    format: (spec.measure ?? COUNT).format,
    load: async (scope) => (await items(rows, scope, spec)).slice(0, MAX_RANKED),
  };
}

export function shares(rows: Rows, spec: RankingSpec): PanelSpec {
  return {
    ...spec,
    kind: "donut",
    format: (spec.measure ?? COUNT).format,
    async load(scope) {
      const all = await items(rows, scope, spec);
      if (all.length <= MAX_SERIES + 1) return all;
      const rest = all.slice(MAX_SERIES);
      const others = { name: `${rest.length} others`, value: sum(rest.map(({ value }) => value)), color: OTHER };
      return [...all.slice(0, MAX_SERIES), others];
    },
  };
}

export function column(measure: Measure, options?: { title?: string; secondary?: boolean }): Column<Group> {
  return figureColumn(options?.title ?? measure.name, measure.of, measure.format, options?.secondary);
}

export function agoColumn<T>(title: string, timeOf: (row: T) => string | undefined): Column<T> {
  return {
    title,
    numeric: true,
    secondary: true,
    rank: (row) => Date.parse(timeOf(row) ?? "") || undefined,
    cell(row) {
      const time = timeOf(row);
      return (
        time && (
          <span class="muted" title={fullTime(time)}>
            {ago(time)}
          </span>
        )
      );
    },
  };
}

export const LAST_SEEN = agoColumn<Group>("Last seen", ({ last }) => last);

/** The cost of a group whose first key is a model. */
export const MODEL_COST: Column<Group> = {
  ...column(COST),
  cell: (group) => <Cost of={group} model={group.keys[0]} />,
};

interface BreakdownSpec extends Frame {
  by: Dimension[];
  columns: Column<Group>[];
  order?: Query["order"];
}

/** A column for each field that rows are grouped by. */
export function keyColumns(rows: Rows, by: string[]): Column<Group>[] {
  return by.map((field, index) => ({
    title: traitsOf(field).label,
    main: index === 0,
    secondary: index > 1,
    rank: ({ keys }) => keys[index],
    filters: ({ keys }) => filtersOf(rows, field, keys[index] ?? ""),
    cell: ({ keys: { [index]: value = "" } }) => (
      <bdi class={value ? undefined : "muted"} title={value}>
        {valueName(field, value)}
      </bdi>
    ),
  }));
}

export function breakdown(rows: Rows, { by, columns, order, ...frame }: BreakdownSpec): PanelSpec {
  const href = ({ keys }: Group) => behind(rows, Object.fromEntries(by.map((name, index) => [name, keys[index]])));

  function Body({ scope }: { scope: Scope }) {
    const options = { group_by: by.join(), order, limit: MAX_GROUPS, percentiles: true };
    return (
      <Await loaded={useLoad(() => query(rows, scope, options), scopeKey.value)}>
        {({ groups, group_count }) =>
          groups.length === 0 ? (
            <Placeholder>{frame.absent ?? "None in this window"}</Placeholder>
          ) : (
            <Table
              label={frame.title}
              columns={[...keyColumns(rows, by), ...columns]}
              rows={groups}
              href={href}
              sortParam={`sort_${by[0]}`}
              fold={12}
              caveat={group_count > groups.length && `the highest ${groups.length} among ${count(group_count)}`}
            />
          )
        }
      </Await>
    );
  }
  return { ...frame, kind: "table", Body };
}

export function topTurns({ sort, ...frame }: Frame & { sort: "start" | "cost" }): PanelSpec {
  function Body({ scope }: { scope: Scope }) {
    return (
      <>
        <Await loaded={useLoad(() => get("/turns", { ...selection(scope), sort, limit: 10 }), scopeKey.value)}>
          {({ turns }) => <TurnTable label={frame.title} turns={turns} />}
        </Await>
        <div class="card-footer row">
          <a class="link" href={turnsHref({ sort: sort === "start" ? undefined : sort })}>
            All turns
          </a>
        </div>
      </>
    );
  }
  return { ...frame, kind: "table", Body };
}

/** A panel that shows the reply of a route of its own. */
export function loadedPanel<T>(load: Load<T>, Content: ComponentType<{ list: T }>, frame: Frame): PanelSpec {
  function Body({ scope }: { scope: Scope }) {
    return <Await loaded={useLoad(() => load(scope), scopeKey.value)}>{(list) => <Content list={list} />}</Await>;
  }
  return { ...frame, kind: "table", Body };
}
