import { X } from "lucide-preact";
import { Badge, type Tone } from "../components/Badge";
import { IconButton } from "../components/Controls";
import { LongText } from "../components/Text";
import { compact, count } from "../format/number";
import { fullTime } from "../format/time";
import { isOwn, NOTE, type Score, THUMB } from "./own";

const MAX_SHOWN = 40;

export function scoreText({ name, value, label, error_type }: Score): string {
  if (error_type) return `failed (${error_type})`;
  if (name === THUMB && (value === 0 || value === 1)) return value ? "good" : "bad";
  if (label && (value === undefined || value === 0 || value === 1)) return label;
  return [label, compact(value)].filter(Boolean).join(" ");
}

// Only these words say which way is up. A number alone does not.
const TONES: Record<string, Tone> = { good: "good", pass: "good", bad: "bad", fail: "bad" };

export function ScoreBadge({ score }: { score: Score }) {
  const text = scoreText(score);
  const title = [score.source, score.author, fullTime(score.time)].filter(Boolean).join(", ");
  const tone = Object.hasOwn(TONES, text) ? TONES[text] : undefined;
  return (
    <Badge tone={score.error_type ? "warn" : tone} title={title}>
      <span class="truncate">{score.name === NOTE && text === NOTE ? NOTE : `${score.name}: ${text}`}</span>
    </Badge>
  );
}

interface Props {
  label: string;
  scores: Score[];
  onTakeBack?: (score: Score) => void;
}

export function ScoreList({ label, scores, onTakeBack }: Props) {
  if (scores.length === 0) return null;
  return (
    <ul class="scores row wrap" aria-label={label}>
      {scores.slice(-MAX_SHOWN).map((score, index) => (
        <li key={score.id ?? index} class={score.comment ? "row commented" : "row"}>
          <ScoreBadge score={score} />
          {score.author && <span class="muted truncate">{score.author}</span>}
          {score.comment && <LongText text={score.comment} limit={300} />}
          {onTakeBack && isOwn(score) && (
            <IconButton
              icon={X}
              label={`Take back ${score.name}: ${scoreText(score)}`}
              onClick={() => onTakeBack(score)}
            />
          )}
        </li>
      ))}
      {scores.length > MAX_SHOWN && <li class="muted">and {count(scores.length - MAX_SHOWN)} earlier</li>}
    </ul>
  );
}
