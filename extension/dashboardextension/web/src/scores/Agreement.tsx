import { get } from "../api/client";
import type { Schemas } from "../api/types";
import { useLoad } from "../api/useLoad";
import { Card } from "../components/Card";
import { Await, Banner, Placeholder } from "../components/Feedback";
import { Field, Form } from "../components/Form";
import { Kpi, Kpis } from "../components/Kpi";
import { type Column, figureColumn, Table } from "../components/Table";
import { compact, count, percent, plural, ratio } from "../format/number";
import { param, setParams } from "../state/location";
import { scope, scopeKey, selection } from "../state/scope";
import { turnHref } from "../turns/address";
import { useStepping } from "../turns/stepping";
import { LABEL, NOTE, THUMB } from "./own";

type Report = Schemas["Agreement"];

const FEW_TURNS = 30;

const VERDICTS: Column<{ person: string; judge: string }>[] = [
  { title: "Person", cell: ({ person }) => person },
  { title: "Judge", cell: ({ judge }) => judge },
];

function Figures({ report }: { report: Report }) {
  const { turns, agreed, kappa, incomparable, sampled, pairs, disagreements } = report;
  useStepping(disagreements.map(({ trace_id }) => trace_id));
  if (turns + incomparable === 0) return <Placeholder>No turn has both scores yet. Review some first.</Placeholder>;
  return (
    <>
      <Kpis count={3}>
        <Kpi
          label="Scored by both"
          reading={{ text: count(turns), detail: sampled ? "only the newest were read" : "" }}
        />
        <Kpi label="Agree" reading={{ text: percent(ratio(agreed, turns)), detail: plural(agreed, "turn") }} />
        <Kpi
          label="Kappa"
          note="Cohen's kappa: 1 is full agreement, and 0 is what chance would give. It is unknown while both always say one thing."
          reading={{ text: compact(kappa), detail: turns < FEW_TURNS ? "too few turns to rely on" : "" }}
        />
      </Kpis>
      {incomparable > 0 && (
        <Banner tone="warn">
          {plural(incomparable, "turn")} left out: one gave only a number, and the other only a label.
        </Banner>
      )}
      <div class="panels">
        <Card title="Who said what" width={4} flush>
          <Table
            label="Verdicts"
            columns={[...VERDICTS, figureColumn("Turns", (pair: Report["pairs"][number]) => pair.turns, count)]}
            rows={pairs}
          />
        </Card>
        <Card title="Where they differ" subtitle="newest first" width={8} flush>
          {disagreements.length === 0 ? (
            <Placeholder>Nowhere</Placeholder>
          ) : (
            <Table<Report["disagreements"][number]>
              label="Disagreements"
              columns={[
                { title: "Turn", main: true, cell: ({ trace_id }) => <span class="mono">{trace_id}</span> },
                ...VERDICTS,
              ]}
              rows={disagreements}
              href={({ trace_id }) => turnHref(trace_id, { tab: "messages" })}
              fold={20}
            />
          )}
        </Card>
      </div>
    </>
  );
}

/** How far a judge agrees with people. `names` are the scores that the selected turns have. */
export function Agreement({ names }: { names: string[] }) {
  const person = param("person") ?? THUMB;
  const judge = param("judge") ?? names.find((name) => ![THUMB, LABEL, NOTE].includes(name)) ?? THUMB;
  const threshold = param("threshold") ?? "0.5";
  const asked = { person, judge, threshold: Number(threshold) };
  const loaded = useLoad(
    () => get("/scores/agreement", { ...selection(scope.value), ...asked }),
    [scopeKey.value, asked],
  );
  return (
    <>
      <Form class="agreement-form row wrap" key={JSON.stringify(asked)} onSubmit={setParams}>
        <Field label="A person's score" name="person" list="score-names" defaultValue={person} />
        <Field label="A judge's score" name="judge" list="score-names" defaultValue={judge} />
        <Field label="The judge means good from" name="threshold" defaultValue={threshold} error={loaded.error} />
        <button type="submit" class="button">
          Compare
        </button>
        <datalist id="score-names">
          {names.map((name) => (
            <option key={name} value={name} />
          ))}
        </datalist>
      </Form>
      <Await loaded={loaded}>{(report) => <Figures report={report} />}</Await>
    </>
  );
}
