import { diffLines, diffWordsWithSpace } from "diff";
import { useMemo } from "preact/hooks";

const LIMIT = { maxEditLength: 1000 };

/** By words, or by lines where that would take too long, or else the whole of each. */
function changesOf(a: string, b: string) {
  const whole = [
    { value: a, removed: true, added: false },
    { value: b, removed: false, added: true },
  ];
  return diffWordsWithSpace(a, b, LIMIT) ?? diffLines(a, b, LIMIT) ?? whole;
}

interface Props {
  a: string;
  b: string;
  /** Shows one of the texts with its own marks, and not both in one. */
  only?: "a" | "b";
}

/** What b takes out of a, and puts in. */
export function WordDiff({ a, b, only }: Props) {
  const changes = useMemo(() => changesOf(a, b), [a, b]);
  return (
    <pre class="prose word-diff" dir="auto">
      {changes.map(({ value, added, removed }, index) => {
        if (removed) return only !== "b" && <del key={index}>{value}</del>;
        if (added) return only !== "a" && <ins key={index}>{value}</ins>;
        return value;
      })}
    </pre>
  );
}
