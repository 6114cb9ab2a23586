import { CheckCheck } from "lucide-preact";
import { useEffect, useLayoutEffect, useState } from "preact/hooks";
import { get } from "../api/client";
import { useAction } from "../api/useAction";
import { useLoad } from "../api/useLoad";
import { Empty } from "../components/Empty";
import { Await, ErrorBanner } from "../components/Feedback";
import { ThreadTurn } from "../components/ThreadTurn";
import { joinTerms } from "../filter/syntax";
import { count } from "../format/number";
import { scope, selection } from "../state/scope";
import { giveThumb, ownScore, THUMB } from "./own";
import { TurnScores } from "./TurnScores";

const UNREVIEWED = "-score_source:human -status:running";
const BATCH = 200;
const KEYS = { y: "good", n: "bad", t: "label", c: "comment", j: "skip", k: "back" };

/** Takes keys before the app's own shortcuts do, but for the one that follows g. */
function useKeys(actions: Record<string, (() => void) | undefined>): void {
  const [last] = useState({ key: "" });
  useLayoutEffect(() => {
    function onKeyDown(event: KeyboardEvent): void {
      const busy = event.target instanceof Element && event.target.closest("input, textarea, select, dialog, .drawer");
      const ignored = busy || last.key === "g" || event.repeat || event.metaKey || event.ctrlKey || event.altKey;
      last.key = busy ? "" : event.key;
      const run = ignored ? undefined : actions[event.key];
      if (!run) return;
      event.preventDefault();
      event.stopPropagation();
      run();
    }
    document.addEventListener("keydown", onKeyDown, true);
    return () => document.removeEventListener("keydown", onKeyDown, true);
  });
}

function Current({ trace_id, step }: { trace_id: string; step: (by: 1 | -1) => void }) {
  const loaded = useLoad(() => get("/turns/{trace_id}/thread", { trace_id }));
  const turn = loaded.data?.turns[0]?.turn;
  const action = useAction();
  const focus = (name: string) => () => document.querySelector<HTMLElement>(`main [name=${name}]`)?.focus();
  const judge = (good: boolean) => () => {
    if (!turn || action.busy) return;
    action.run(() => giveThumb(turn, good).then(() => step(1)));
  };
  useKeys({
    y: judge(true),
    n: judge(false),
    t: focus("label"),
    c: focus("note"),
    j: () => step(1),
    k: () => step(-1),
  });
  return (
    <>
      <ErrorBanner error={action.error} />
      <Await loaded={loaded}>
        {({ turns }) =>
          turns.map((entry) => (
            <ThreadTurn key={trace_id} {...entry}>
              {/* A judge's score would sway the person whom it is to be measured against. */}
              <TurnScores
                turn={entry.turn}
                shows={({ source }) => source === "human" || !!ownScore(entry.turn, THUMB)}
              />
            </ThreadTurn>
          ))
        }
      </Await>
    </>
  );
}

/** The selected turns that no person has scored. The list holds still, so that one can go back in it. */
export function Review() {
  const [queue, setQueue] = useState<{ ids: string[]; more: boolean } | undefined>(undefined);
  const [index, setIndex] = useState(0);
  const action = useAction();

  async function load(): Promise<void> {
    const selected = selection(scope.peek());
    const page = await get("/turns", { ...selected, filter: joinTerms(selected.filter, UNREVIEWED), limit: BATCH });
    setQueue({ ids: page.turns.map(({ trace_id }) => trace_id), more: page.next_cursor !== "" });
    setIndex(0);
  }
  useEffect(() => void action.run(load), []);

  const id = queue?.ids[index];
  const step = (by: 1 | -1) => setIndex((at) => Math.max(0, Math.min(queue?.ids.length ?? 0, at + by)));
  useKeys({ k: id ? undefined : () => step(-1) });
  return (
    <Await loaded={{ data: queue, error: action.error }}>
      {({ ids, more }) =>
        id ? (
          <div class="stack reading-width">
            <div class="row wrap">
              <strong role="status">
                {count(index + 1)} of {count(ids.length)}
                {more && " or more"}
              </strong>
              <button type="button" class="button small" disabled={index === 0} onClick={() => step(-1)}>
                Back
              </button>
              <button type="button" class="button small" onClick={() => step(1)}>
                Next
              </button>
              <span class="push" />
              {Object.entries(KEYS).map(([key, does]) => (
                <span class="muted laptop-only" key={key}>
                  <kbd>{key}</kbd> {does}
                </span>
              ))}
            </div>
            <Current key={id} trace_id={id} step={step} />
          </div>
        ) : (
          <Empty
            icon={CheckCheck}
            title={ids.length > 0 ? "That was the last" : "Nothing to review"}
            text="The queue is the turns that the filter selects, and that no person has scored."
          >
            <button type="button" class="button" onClick={() => action.run(load)}>
              Look for more
            </button>
          </Empty>
        )
      }
    </Await>
  );
}
