import { Fragment } from "preact";
import { useLoad } from "../api/useLoad";
import { Bars, Donut } from "../charts/Ranking";
import { TimeChart } from "../charts/TimeChart";
import { Card } from "../components/Card";
import { Await, Placeholder } from "../components/Feedback";
import { Kpi, Kpis } from "../components/Kpi";
import { duration, UNKNOWN } from "../format/number";
import { type Scope, scopeKey } from "../state/scope";
import { can } from "../state/session";
import { type Catalogue, received } from "./metric";
import type { KpiSpec, PanelSpec, Section } from "./view";

interface Props<S> {
  spec: S;
  scope: Scope;
}

function question(scope: Scope): unknown {
  return [scopeKey.value, scope.filter];
}

function KpiPart({ spec, scope }: Props<KpiSpec>) {
  const { data, error } = useLoad(() => spec.load(scope), question(scope));
  const failure = error && { text: UNKNOWN, detail: error.message, detailTone: "bad" as const };
  return <Kpi label={spec.title} note={spec.note} reading={data ?? failure} />;
}

function Absent({ spec }: { spec: PanelSpec }) {
  return <Placeholder>{spec.absent ?? "None in this window"}</Placeholder>;
}

function TimePanel({ spec, scope }: Props<PanelSpec & { kind: "time" }>) {
  const loaded = useLoad(() => spec.load(scope), question(scope));
  const step = spec.mark === "bars" && loaded.data ? `per ${duration(loaded.data.buckets.step)}` : undefined;
  return (
    <Card width={6} {...spec} subtitle={[spec.subtitle, step].filter(Boolean).join(", ")}>
      <div class="plot-frame">
        <Await loaded={loaded}>
          {(plot) => (plot.series.length > 0 ? <TimeChart {...spec} plot={plot} /> : <Absent spec={spec} />)}
        </Await>
      </div>
    </Card>
  );
}

function RankingPanel({ spec, scope }: Props<PanelSpec & { kind: "bars" | "donut" }>) {
  const Chart = spec.kind === "bars" ? Bars : Donut;
  return (
    <Card width={4} {...spec}>
      <Await loaded={useLoad(() => spec.load(scope), question(scope))}>
        {(items) => (items.length > 0 ? <Chart items={items} format={spec.format} /> : <Absent spec={spec} />)}
      </Await>
    </Card>
  );
}

export function Panel({ spec, scope }: Props<PanelSpec>) {
  if (spec.kind === "time") return <TimePanel spec={spec} scope={scope} />;
  if (spec.kind !== "table") return <RankingPanel spec={spec} scope={scope} />;
  return (
    <Card {...spec} flush>
      <spec.Body scope={scope} />
    </Card>
  );
}

export function partsOf(sections: Section[]): (KpiSpec | PanelSpec)[] {
  return sections.flatMap(({ kpis = [], panels = [] }) => [...kpis, ...panels]);
}

/** Draws a view. Parts that need a metric are left out unless the catalogue has it. */
export function Sections({ sections, scope, metrics }: { sections: Section[]; scope: Scope; metrics?: Catalogue }) {
  const fed = ({ needs, role }: KpiSpec | PanelSpec) =>
    can(role) && (!needs || (metrics && received(needs, metrics).length > 0));
  return (
    <>
      {sections.map((section, index) => {
        const kpis = section.kpis?.filter(fed) ?? [];
        const panels = section.panels?.filter(fed) ?? [];
        if (kpis.length + panels.length === 0) return null;
        return (
          <Fragment key={section.title ?? index}>
            {section.title && <h2 class="section-title">{section.title}</h2>}
            {kpis.length > 0 && (
              <Kpis count={kpis.length}>
                {kpis.map((spec) => (
                  <KpiPart key={spec.title} spec={spec} scope={scope} />
                ))}
              </Kpis>
            )}
            {panels.length > 0 && (
              <div class="panels">
                {panels.map((spec) => (
                  <Panel key={spec.title} spec={spec} scope={scope} />
                ))}
              </div>
            )}
          </Fragment>
        );
      })}
    </>
  );
}
