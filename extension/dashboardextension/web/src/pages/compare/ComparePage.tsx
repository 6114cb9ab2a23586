import { GitCompareArrows } from "lucide-preact";
import { useState } from "preact/hooks";
import { get } from "../../api/client";
import { asError, useLoad } from "../../api/useLoad";
import { CutAttributes } from "../../components/Doubts";
import { Empty } from "../../components/Empty";
import { Await, Banner } from "../../components/Feedback";
import { FilterBar } from "../../components/FilterBar";
import { Field } from "../../components/Form";
import { FilterBox } from "../../filter/FilterBox";
import { iso, localInput } from "../../format/time";
import { setParams } from "../../state/location";
import { scope, scopeKey, selection } from "../../state/scope";
import { can } from "../../state/session";
import { Measures } from "./Measures";
import { PromptChanges } from "./PromptChanges";
import { hasPeriod, isChosen, likelySides, periodSides, SIDES, type Side, sideOf } from "./sides";

const STARTS = [
  { title: "Versions", field: "version", order: "last" },
  { title: "Prompts", field: "prompt_version", order: "count" },
  { title: "Models", field: "model", order: "count" },
  { title: "Environments", field: "environment", order: "count" },
] as const;

const TITLES = { a: "A, the baseline", b: "B, what is judged" };
const ENDS = { from: "From", to: "To" };

function fieldTime(text: string | undefined): string {
  const time = Date.parse(text ?? "");
  return Number.isNaN(time) ? "" : localInput(time);
}

function SideChoice({ side }: { side: Side }) {
  const chosen = sideOf(side);
  return (
    <fieldset class="stack">
      <legend class="field-label">{TITLES[side]}</legend>
      <FilterBox
        label={TITLES[side]}
        placeholder="Such as version:1.2"
        value={chosen.terms}
        onChange={(terms, refines) => setParams({ [side]: terms || undefined }, { replace: refines })}
      />
      {SIDES.some(hasPeriod) && (
        <div class="row wrap">
          {(["from", "to"] as const).map((end) => (
            <Field
              key={end}
              label={ENDS[end]}
              name={`${side}_${end}`}
              type="datetime-local"
              value={fieldTime(chosen[end])}
              onChange={({ currentTarget: { name, value } }) =>
                setParams({ [name]: value ? iso(Date.parse(value)) : undefined }, { replace: true })
              }
            />
          ))}
        </div>
      )}
    </fieldset>
  );
}

function Choices() {
  const [note, setNote] = useState("");
  async function start({ field, order }: (typeof STARTS)[number]): Promise<void> {
    try {
      const sides = await likelySides(field, order);
      setNote(sides ? "" : `The turns in this window do not have two values of ${field}.`);
      if (sides) setParams(sides);
    } catch (thrown) {
      setNote(asError(thrown).message);
    }
  }
  function startPeriods(): void {
    setNote("");
    setParams(periodSides());
  }
  return (
    <section class="card compare-choices stack" aria-label="What to compare">
      <div class="row wrap">
        <span class="muted">Compare two</span>
        {STARTS.map((choice) => (
          <button key={choice.field} type="button" class="button small" onClick={() => start(choice)}>
            {choice.title}
          </button>
        ))}
        <button type="button" class="button small" onClick={startPeriods}>
          Periods
        </button>
      </div>
      {note && <Banner tone="info">{note}</Banner>}
      <div class="compare-sides">
        {SIDES.map((side) => (
          <SideChoice key={side} side={side} />
        ))}
      </div>
    </section>
  );
}

function Comparison() {
  const [a, b] = [sideOf("a"), sideOf("b")];
  const sides = { a: a.terms, a_from: a.from, a_to: a.to, b: b.terms, b_from: b.from, b_to: b.to };
  const loaded = useLoad(() => get("/compare", { ...selection(scope.value), ...sides }), [scopeKey.value, sides]);
  return (
    <>
      <CutAttributes turns={loaded.data?.cut_turns} />
      <Await loaded={loaded}>{(comparison) => <Measures comparison={comparison} />}</Await>
      {loaded.data && can("viewer") && <PromptChanges />}
    </>
  );
}

export function ComparePage() {
  return (
    <>
      <FilterBar />
      <Choices />
      {SIDES.every(isChosen) ? (
        <Comparison />
      ) : (
        <Empty
          icon={GitCompareArrows}
          title="Is the new version worse?"
          text="Choose two sets of turns, to see how their errors, cost and time differ, and whether chance could explain it."
        />
      )}
    </>
  );
}
