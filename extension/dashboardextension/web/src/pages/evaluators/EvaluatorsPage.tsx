import { Gavel } from "lucide-preact";
import { get, post, remove } from "../../api/client";
import type { Schemas } from "../../api/types";
import { useAction } from "../../api/useAction";
import { useLoad } from "../../api/useLoad";
import { Badge } from "../../components/Badge";
import { Card } from "../../components/Card";
import { Empty } from "../../components/Empty";
import { Await, Banner, ErrorBanner } from "../../components/Feedback";
import { count, decimal, percent } from "../../format/number";
import { money } from "../../state/collector";
import { here, param, setParams } from "../../state/location";
import { priceHref, scope, scopeKey, turnsHref } from "../../state/scope";
import { can, isNarrow } from "../../state/session";
import { Editor } from "./Editor";
import { History } from "./History";
import { outcomeName, outcomeTone, Results } from "./Results";

type Status = Schemas["EvaluatorStatus"];

function described({ check, scope = "turn", filter, sample_rate = 1 }: Schemas["Evaluator"]): string {
  const which = sample_rate < 1 ? `${percent(sample_rate)} of ${scope}s` : `each ${scope}`;
  return `${check.kind === "judge" ? `judge ${check.judge}` : check.kind}, on ${which}${filter ? ` with ${filter}` : ""}`;
}

function Recent({ name }: { name: string }) {
  const loaded = useLoad(() => get("/evaluators/turns", { name, ...scope.value.period }), [name, scopeKey.value]);
  return <Await loaded={loaded}>{({ results }) => <Results label={`Turns of ${name}`} results={results} />}</Await>;
}

function Outcomes({ name, outcomes, isOpen }: { name: string; outcomes: Status["outcomes"]; isOpen: boolean }) {
  const notStored = ["waiting", "not_sampled"];
  return (
    <div class="row wrap">
      {Object.entries(outcomes).map(([outcome, turns]) => (
        <a
          key={outcome}
          href={
            notStored.includes(outcome) ? here({ open: name }) : turnsHref({ filter: `evaluator:${name}/${outcome}` })
          }
        >
          <Badge tone={outcome === "scored" ? "good" : outcomeTone(outcome)}>
            {count(turns)} {outcomeName(outcome)}
          </Badge>
        </a>
      ))}
      {Object.keys(outcomes).length === 0 && <span class="muted">No turn in this window yet.</span>}
      <a class="button small quiet" href={here({ open: isOpen ? undefined : name })}>
        {isOpen ? "Hide the turns" : "Show the newest turns"}
      </a>
    </div>
  );
}

function EvaluatorCard({ status }: { status: Status }) {
  const { definition, outcomes, failure } = status;
  const { name, paused } = definition;
  const { busy, error, run } = useAction();
  const isOpen = param("open") === name;
  const confirming = param("delete") === name;
  const button = (label: string, work: () => Promise<unknown>) => (
    <button type="button" class="button small" disabled={busy} onClick={() => run(work)}>
      {label}
    </button>
  );
  async function erase(): Promise<void> {
    setParams({ delete: undefined, open: undefined }, { replace: true });
    await remove("/evaluators", { name });
  }
  const actions = can("editor") && (
    <>
      {button("Change", async () => setParams({ edit: name }))}
      {button(paused ? "Resume" : "Pause", () => post("/evaluators", { ...definition, paused: !paused }))}
      {confirming
        ? button("Delete it, and keep its scores", erase)
        : button("Delete…", async () => setParams({ delete: name }, { replace: true }))}
    </>
  );
  return (
    <Card title={name} subtitle={(paused ? "paused; " : "") + described(definition)} actions={actions}>
      <div class="stack">
        {failure && <Banner tone="bad">It does not run: {failure}</Banner>}
        <ErrorBanner error={error} />
        <Outcomes name={name} outcomes={outcomes} isOpen={isOpen} />
        {can("editor") && <History status={status} />}
        {isOpen && !failure && <Recent name={name} />}
      </div>
    </Card>
  );
}

function Judges({ judges, judges_failure }: Schemas["Evaluators"]) {
  return (
    <Card title="Judges" note="A day begins at midnight in UTC. What judges cost is in no other total.">
      <div class="stack">
        {judges_failure && <Banner tone="bad">{judges_failure}</Banner>}
        {judges.map(({ name, model, priced, spent_today_usd, max_usd_per_day }) => (
          <p key={name}>
            <strong>{name}</strong> <span class="muted">{model}</span> has spent {money(decimal(spent_today_usd))} of{" "}
            {money(decimal(max_usd_per_day))} today.{" "}
            {!priced && (
              <a class="button small" href={priceHref(model)}>
                It is not asked until it has a price
              </a>
            )}
          </p>
        ))}
      </div>
    </Card>
  );
}

function Evaluators({ list }: { list: Schemas["Evaluators"] }) {
  const editing = param("edit");
  if (editing !== undefined && can("editor")) {
    const saved = list.evaluators.find(({ definition }) => definition.name === editing)?.definition;
    return <Editor key={editing} list={list} saved={saved} onClose={() => setParams({ edit: undefined })} />;
  }
  const add = can("editor") && (
    <div class="row">
      <a class="button primary" href={here({ edit: "" })}>
        New evaluator
      </a>
    </div>
  );
  return (
    <>
      {list.evaluators.length > 0 ? (
        add
      ) : (
        <Empty
          icon={Gavel}
          title="No evaluators yet"
          text="An evaluator scores each turn once it has ended, by a plain check or by asking a model."
        >
          {add}
        </Empty>
      )}
      {list.evaluators.map((status) => (
        <EvaluatorCard key={status.definition.name} status={status} />
      ))}
      {list.judges.length > 0 && <Judges {...list} />}
    </>
  );
}

function Page() {
  const loaded = useLoad(() => get("/evaluators", scope.value.period), scopeKey.value);
  return <Await loaded={loaded}>{(list) => <Evaluators list={list} />}</Await>;
}

export function EvaluatorsPage() {
  if (!isNarrow()) return <Page />;
  return (
    <Empty
      icon={Gavel}
      title="Not for your grant"
      text="Evaluators serve all tenants and services. Their scores show on your turns."
    />
  );
}
