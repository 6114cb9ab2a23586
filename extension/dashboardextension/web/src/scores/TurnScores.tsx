import { ThumbsDown, ThumbsUp } from "lucide-preact";
import type { Turn } from "../api/types";
import { useAction } from "../api/useAction";
import { ErrorBanner } from "../components/Feedback";
import { AddToDataset } from "../datasets/AddToDataset";
import { decimal, plural } from "../format/number";
import { money } from "../state/collector";
import { can } from "../state/session";
import { addLabel, giveThumb, ownScore, type Score, THUMB, takeBack, writeNote } from "./own";
import { ScoreList } from "./ScoreList";

interface EntryProps {
  name: string;
  label: string;
  maxLength: number;
  onEnter: (text: string) => Promise<unknown>;
}

/** A line of text that Enter sends. It keeps the text until that has worked. */
function Entry({ name, label, maxLength, onEnter }: EntryProps) {
  async function onKeyDown({
    key,
    isComposing,
    currentTarget: input,
  }: KeyboardEvent & { currentTarget: HTMLInputElement }) {
    if (key === "Escape") input.blur();
    if (key !== "Enter" || isComposing || !input.value.trim()) return;
    if (await onEnter(input.value.trim())) {
      input.value = "";
      input.blur();
    }
  }
  return (
    <input
      class={`input score-${name}`}
      name={name}
      aria-label={label}
      placeholder={label}
      maxLength={maxLength}
      autocomplete="off"
      onKeyDown={onKeyDown}
    />
  );
}

function judgeNote({ judge_calls, judge_cost_usd }: Turn): string | undefined {
  if (!judge_calls) return undefined;
  const unpriced = judge_calls.filter(({ cost_usd }) => cost_usd === null).length;
  const cost = [judge_cost_usd && money(decimal(judge_cost_usd)), unpriced > 0 && `${unpriced} unpriced`];
  return `Judges made ${plural(judge_calls.length, "call")} (${cost.filter(Boolean).join(", ")}), which the totals leave out.`;
}

interface Props {
  turn: Turn;
  /** Picks the scores to show. */
  shows?: (score: Score) => boolean;
}

/** A turn's scores, and what a person needs to add their own. */
export function TurnScores({ turn, shows = () => true }: Props) {
  const action = useAction();
  const thumb = ownScore(turn, THUMB);

  async function worked(work: () => Promise<unknown>): Promise<boolean> {
    let done = false;
    await action.run(async () => {
      await work();
      done = true;
    });
    return done;
  }

  const writes = can("editor");
  return (
    <section class="turn-scores stack" aria-label="Scores">
      {writes && (
        <div class="row wrap">
          {[true, false].map((good) => {
            const Icon = good ? ThumbsUp : ThumbsDown;
            const given = thumb?.value === Number(good) ? thumb : undefined;
            return (
              <button
                type="button"
                class="button small"
                key={good}
                aria-pressed={Boolean(given)}
                onClick={() => action.run(() => (given ? takeBack(turn, given) : giveThumb(turn, good)))}
              >
                <Icon size={13} />
                {good ? "Good" : "Bad"}
              </button>
            );
          })}
          <Entry
            name="label"
            label="Add a label"
            maxLength={64}
            onEnter={(text) => worked(() => addLabel(turn, text))}
          />
          <Entry name="note" label="Comment" maxLength={4000} onEnter={(text) => worked(() => writeNote(turn, text))} />
          <AddToDataset turn={turn} />
        </div>
      )}
      <ErrorBanner error={action.error} />
      <ScoreList
        label="Scores of the turn"
        scores={turn.scores.filter(shows)}
        onTakeBack={writes ? (score) => action.run(() => takeBack(turn, score)) : undefined}
      />
      {turn.judge_calls && <p class="muted">{judgeNote(turn)}</p>}
    </section>
  );
}
