import { computed } from "@preact/signals";
import { searchedTexts } from "../filter/syntax";
import { terms } from "../state/scope";

const MAX_MARKS = 200;

/** Matches any text that the page's filter searches for. */
const searched = computed(() => {
  const texts = searchedTexts(terms.value ?? "").sort((a, b) => b.length - a.length);
  const literal = (text: string) => text.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&");
  return texts.length > 0 ? new RegExp(texts.map(literal).join("|"), "giu") : undefined;
});

export function holdsSearched(text: string): boolean {
  return searched.value !== undefined && text.search(searched.value) >= 0;
}

function searchedIn(text: string): number[][] {
  const marks: number[][] = [];
  for (const { index, 0: found } of searched.value ? text.matchAll(searched.value) : []) {
    if (marks.push([index, index + found.length]) === MAX_MARKS) break;
  }
  return marks;
}

/** Text with parts highlighted: each `[start, end]` of `marks`, or else what the page searches for. */
export function Marked({ text, marks = searchedIn(text) }: { text: string; marks?: number[][] }) {
  let done = 0;
  const parts = marks.flatMap(([start = 0, end = 0]) => {
    if (end <= done) return [];
    const before = text.slice(done, start);
    const marked = text.slice(Math.max(start, done), end);
    done = end;
    return [before, <mark key={start}>{marked}</mark>];
  });
  return (
    <>
      {parts}
      {text.slice(done)}
    </>
  );
}

const BEFORE_HIT = 24;

/** One line around a search hit. It begins just before the hit, which a narrow cell would otherwise cut off. */
export function Hit({ where, text, marks }: { where: string; text: string; marks: number[][] }) {
  const before = [...text.slice(0, marks[0]?.[0] ?? 0)];
  const skipped = before.slice(0, -BEFORE_HIT).join("").length;
  return (
    <span class="hit truncate" title={`${where}: ${text}`}>
      <span class="hit-place truncate">{where}</span>
      <bdi>
        {skipped > 0 && "…"}
        <Marked text={text.slice(skipped)} marks={marks.map((mark) => mark.map((at) => at - skipped))} />
      </bdi>
    </span>
  );
}
