import { Star } from "lucide-preact";
import { get } from "../api/client";
import { useLoad } from "../api/useLoad";
import { Bars } from "../charts/Ranking";
import { Card } from "../components/Card";
import { chosen, Tabs } from "../components/Controls";
import { costReading } from "../components/Cost";
import { Empty } from "../components/Empty";
import { Await } from "../components/Feedback";
import { FilterBar } from "../components/FilterBar";
import { Kpi, Kpis } from "../components/Kpi";
import { Datasets } from "../datasets/Datasets";
import { valueParams } from "../filter/address";
import { compact, count, percent, plural, ratio } from "../format/number";
import { type Scope, scope, scopeKey, selection, turnsHref } from "../state/scope";
import { can, isNarrow } from "../state/session";
import { overTime, query } from "../views/ledger";
import { Panel } from "../views/Sections";
import { Agreement } from "./Agreement";
import { SCORE_PREFIX, scoreMean } from "./measure";
import { Review } from "./Review";

const TURNS = { source: "turns" } as const;
const MAX_NAMES = 100;
const MAX_DRAWN = 12;
const MAX_VALUES = 8;

function offeredTabs() {
  return [
    { id: "scores", label: "Scores" },
    ...(can("editor") ? [{ id: "review", label: "Review" }] : []),
    { id: "agreement", label: "Agreement" },
    ...(can("viewer") && !isNarrow() ? [{ id: "datasets", label: "Datasets" }] : []),
  ] as const;
}

/** A score with values is drawn over time, and one with labels alone is counted. */
function ScorePanel({ name, within }: { name: string; within: Scope }) {
  const field = SCORE_PREFIX + name;
  const loaded = useLoad(
    () => query(TURNS, within, { score: name, group_by: field, limit: MAX_VALUES + 1 }),
    scopeKey.value,
  );
  const total = loaded.data?.total;
  if (total?.scored_turns) {
    const subtitle = `mean ${compact(total.score_mean)}, of ${plural(total.scored_turns, "turn")}`;
    const note = "Each turn counts once, with the mean of its values.";
    return (
      <Panel
        spec={overTime(TURNS, { title: name, subtitle, note, mark: "lines", measures: [scoreMean(name)] })}
        scope={within}
      />
    );
  }
  return (
    <Card title={name} subtitle="turns by label" width={6}>
      <Await loaded={loaded}>
        {({ groups }) => (
          <Bars
            format={count}
            items={groups.flatMap(({ keys: [label], turns }) =>
              label ? [{ name: label, value: turns, href: turnsHref(valueParams([[field, label]])) }] : [],
            )}
          />
        )}
      </Await>
    </Card>
  );
}

function Summary({ names, turns, unscored }: { names: string[]; turns: number; unscored: number }) {
  const within = scope.value;
  const judges = useLoad(() => get("/scores/judges", selection(within)), scopeKey.value).data;
  if (names.length === 0) {
    const text = "Give a thumb under Review, or send scores over OTLP, from Langfuse's SDKs or to POST /api/v1/scores.";
    return <Empty icon={Star} title="No scores yet" text={text} />;
  }
  const detail = `${percent(ratio(turns - unscored, turns))} of ${plural(turns, "turn")}`;
  const notDrawn = names.length > MAX_DRAWN ? `${MAX_DRAWN} are drawn; Explore has all` : undefined;
  return (
    <>
      <Kpis count={3}>
        <Kpi label="Scored turns" reading={{ text: count(turns - unscored), detail }} />
        <Kpi label="Kinds of score" reading={{ text: count(names.length), detail: notDrawn }} />
        <Kpi
          label="Cost of judges"
          note="The calls of evaluators within traces. No other total has them."
          reading={judges && { detail: plural(judges.model_calls, "call"), ...costReading(judges) }}
        />
      </Kpis>
      <div class="panels">
        {names.slice(0, MAX_DRAWN).map((name) => (
          <ScorePanel key={name} name={name} within={within} />
        ))}
      </div>
    </>
  );
}

function ByName({ tab }: { tab: string }) {
  const loaded = useLoad(() => query(TURNS, scope.value, { group_by: "score_name", limit: MAX_NAMES }), scopeKey.value);
  return (
    <Await loaded={loaded}>
      {({ total, groups }) => {
        const names = groups.flatMap(({ keys: [name] }) => (name ? [name] : []));
        const unscored = groups.find(({ keys: [name] }) => !name)?.turns ?? 0;
        return tab === "agreement" ? (
          <Agreement names={names} />
        ) : (
          <Summary names={names} turns={total.turns} unscored={unscored} />
        );
      }}
    </Await>
  );
}

export function ScoresPage() {
  const tabs = offeredTabs();
  const tab = chosen("tab", tabs).id;
  return (
    <>
      <FilterBar />
      <Tabs tabs={tabs} />
      {tab === "review" ? <Review key={scopeKey.value} /> : tab === "datasets" ? <Datasets /> : <ByName tab={tab} />}
    </>
  );
}
