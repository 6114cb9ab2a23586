import { useState } from "preact/hooks";
import { get } from "../../api/client";
import type { Schemas } from "../../api/types";
import { useLoad } from "../../api/useLoad";
import { Card } from "../../components/Card";
import { Await, Banner, Placeholder } from "../../components/Feedback";
import { WordDiff } from "../../components/WordDiff";
import { plural } from "../../format/number";
import { scopeKey } from "../../state/scope";
import { SIDES, sideOf, sideSelection } from "./sides";

type Prompt = Schemas["Prompt"];

/** A side's prompts, with those that the other side lacks first. */
function ownFirst(prompts: Prompt[], others: Prompt[]): Prompt[] {
  const shared = (prompt: Prompt) => Number(others.some(({ version }) => version === prompt.version));
  return prompts.toSorted((left, right) => shared(left) - shared(right));
}

function Pair({ a, b }: Record<"a" | "b", Prompt[]>) {
  const [picked, setPicked] = useState({ a: "", b: "" });
  const lists = { a: ownFirst(a, b), b: ownFirst(b, a) };
  const [first, second] = SIDES.map((side) => lists[side].find((p) => p.version === picked[side]) ?? lists[side][0]);
  if (!first || !second) return <Placeholder>No system prompt was captured for one of the sides.</Placeholder>;
  return (
    <div class="stack">
      <div class="row wrap">
        {SIDES.map((side) => (
          <select
            key={side}
            class="input"
            aria-label={`Prompt of ${side.toUpperCase()}`}
            value={(side === "a" ? first : second).version}
            onChange={(event) => setPicked({ ...picked, [side]: event.currentTarget.value })}
          >
            {lists[side].map(({ version, turns }) => (
              <option key={version} value={version}>
                {side.toUpperCase()}: {version}, {plural(turns, "recent turn")}
              </option>
            ))}
          </select>
        ))}
        {first.version === second.version && <span class="muted">Both sides have this prompt.</span>}
      </div>
      {(first.cut || second.cut) && (
        <Banner tone="warn">
          The prompt was cut, so only a change near its start shows. Raise max_content_bytes to keep it all.
        </Banner>
      )}
      <WordDiff a={first.template} b={second.template} />
    </div>
  );
}

export function PromptChanges() {
  const loaded = useLoad(
    () => Promise.all([get("/prompts", sideSelection("a")), get("/prompts", sideSelection("b"))]),
    [scopeKey.value, SIDES.map(sideOf)],
  );
  return (
    <Card title="The system prompt" subtitle="what B takes out and puts in; {…} stands for a date or an id">
      <Await loaded={loaded}>{([a, b]) => <Pair a={a.prompts} b={b.prompts} />}</Await>
    </Card>
  );
}
