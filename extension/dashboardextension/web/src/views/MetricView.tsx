import type { Schemas } from "../api/types";
import { useLoad } from "../api/useLoad";
import { Card } from "../components/Card";
import { HowToFeed } from "../components/Empty";
import { Await, Banner } from "../components/Feedback";
import { Dialog } from "../components/Overlay";
import { type Column, Table } from "../components/Table";
import { Name, Time } from "../components/Text";
import { bytes, compact, duration } from "../format/number";
import { here, param, setParams } from "../state/location";
import { type Scope, scope, scopeKey } from "../state/scope";
import type { Feed } from "./feeds";
import { catalogue, INCREASE, LEVEL, MEAN, metricLines, msPerUnit, servicesOf } from "./metric";
import { Panel, partsOf, Sections } from "./Sections";
import type { Section } from "./view";

type Metric = Schemas["Metric"];

export interface MetricViewSpec {
  feed: Feed;
  sections: Section[];
}

const COLUMNS: Column<Metric>[] = [
  { title: "Metric", main: true, cell: ({ name }) => <Name value={name} /> },
  { title: "Type", cell: ({ type }) => type },
  { title: "Unit", secondary: true, cell: ({ unit }) => <Name value={unit} /> },
  { title: "Attributes", secondary: true, cell: ({ attributes }) => <Name value={attributes.join(", ")} /> },
  { title: "Last seen", secondary: true, numeric: true, cell: ({ last }) => <Time value={last} /> },
];

const READINGS = {
  gauge: { name: "Level", read: LEVEL },
  counter: { name: "Increase", read: INCREASE },
  histogram: { name: "Mean", read: MEAN },
};

function MetricDialog({ metric, scope: own }: { metric: Metric; scope: Scope }) {
  const { name, type, unit, description } = metric;
  const spec = metricLines({
    title: READINGS[type].name,
    note: description || "The sender gave no description.",
    lines: [{ ...READINGS[type], names: [{ name }] }],
    mark: type === "counter" ? "bars" : "lines",
    format: msPerUnit(unit) ? duration : unit === "By" || unit === "bytes" ? bytes : compact,
  });
  return (
    <Dialog title={name} onClose={() => setParams({ metric: undefined }, { replace: true })}>
      <div>
        <Panel spec={spec} scope={own} />
      </div>
    </Dialog>
  );
}

/** A view of one service's metrics. */
export function MetricView({ view }: { view: MetricViewSpec }) {
  const current = scope.value;
  // The tab has a parameter of its own, since the service filter follows the user to other pages.
  const wanted = param("process") ?? current.filter.service;
  const names = partsOf(view.sections).flatMap(({ needs = [] }) => needs);
  const loaded = useLoad(async () => {
    const all = await catalogue({ ...current, filter: {} });
    const services = servicesOf(names, all);
    const service = services.find((name) => name === wanted) ?? services[0];
    return { services, service, metrics: await catalogue({ ...current, filter: { service } }) };
  }, [scopeKey.value, wanted]);

  return (
    <Await loaded={loaded}>
      {({ services, service, metrics }) => {
        if (service === undefined) return <HowToFeed feed={view.feed} />;
        const own = { ...current, filter: { service } };
        const opened = metrics.metrics.find(({ name }) => name === param("metric"));
        return (
          <>
            <nav class="tabs" aria-label="Services">
              {services.map((name) => (
                <a key={name} href={here({ process: name })} aria-current={name === service ? "page" : undefined}>
                  {name === metrics.self ? "This collector" : name}
                </a>
              ))}
            </nav>
            {metrics.truncated && (
              <Banner tone="warn">
                Some series are left out: they are past the limit, or history is still being read.
              </Banner>
            )}
            <Sections key={service} sections={view.sections} scope={own} metrics={metrics} />
            <Card title="All metrics" subtitle={service} flush>
              <Table
                label="All metrics"
                columns={COLUMNS}
                rows={metrics.metrics}
                fold={12}
                href={({ name }) => here({ metric: name })}
              />
            </Card>
            {opened && <MetricDialog metric={opened} scope={own} />}
            {services.length === 1 && service === metrics.self && <HowToFeed feed={view.feed} />}
          </>
        );
      }}
    </Await>
  );
}
