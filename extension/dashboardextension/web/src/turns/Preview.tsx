import type { Turn } from "../api/types";
import { Hit, holdsSearched, Marked } from "../components/Marked";
import { Name } from "../components/Text";
import { plainText } from "../components/TextSwitch";
import { wordsOf } from "../markdown/parse";
import type { Preview } from "./usePreviews";

// Past this a question is cut off by its cell, and a hit in it would not be seen.
const IN_VIEW = 40;

/** A turn's name is mostly its route, and the same in every row, so the question leads where there is one. */
export function Question({ turn, question, hits = [] }: Preview & { turn: Turn }) {
  const name = <span class="turn-name">{turn.name || turn.trace_id}</span>;
  const seen = question && holdsSearched(question.slice(0, IN_VIEW));
  return (
    <>
      <span class="turn-title truncate" title={question}>
        {question ? (
          <bdi>
            <Marked text={question} />
          </bdi>
        ) : (
          name
        )}
      </span>
      <span class="turn-subtitle truncate">
        <Name value={turn.service} />
        {question && <> · {name}</>}
      </span>
      {hits.map(
        (hit, index) => !(seen && hit.where === "user" && question.includes(hit.text)) && <Hit key={index} {...hit} />,
      )}
    </>
  );
}

export function Answer({ preview }: { preview: Preview | undefined }) {
  if (!preview) return null;
  const { answer, preview_cut } = preview;
  if (!answer) return preview_cut ? <span class="muted">Too large to preview</span> : <Name value={undefined} />;
  return (
    <span class="turn-answer" dir="auto" title={answer}>
      <Marked text={plainText.value ? answer : wordsOf(answer)} />
    </span>
  );
}
