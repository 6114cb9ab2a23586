import type { Schemas } from "../../api/types";
import { Badge } from "../../components/Badge";
import { Card } from "../../components/Card";
import { compact, count, duration, type Figure, type Format, percent, plural, UNKNOWN } from "../../format/number";
import { money } from "../../state/collector";
import type { Params } from "../../state/location";
import { SIDES, type Side, sideTurnsHref } from "./sides";

type Measure = Schemas["ComparedMeasure"];

interface Traits {
  title: string;
  format: Format;
  /** What B does when its figure is the higher, and the lower. */
  words: [string, string];
  /** Brings the turns that matter most to the top of a list. */
  link?: Params;
}

const TRAITS: Record<string, Traits> = {
  error_rate: {
    title: "Error rate",
    format: percent,
    words: ["fails more often", "fails less often"],
    link: { filter: "status:error" },
  },
  cost_usd: { title: "Cost", format: money, words: ["costs more", "costs less"], link: { sort: "cost" } },
  duration_ms: { title: "Duration", format: duration, words: ["is slower", "is faster"], link: { sort: "duration" } },
  total_tokens: {
    title: "Tokens",
    format: compact,
    words: ["takes more tokens", "takes fewer tokens"],
    link: { sort: "tokens" },
  },
  tool_calls: {
    title: "Tool calls",
    format: compact,
    words: ["calls more tools", "calls fewer tools"],
    link: { filter: "tool_calls>0" },
  },
};

const TONES = { better: "good", worse: "bad", unclear: undefined } as const;

function traitsOf(name: string): Traits {
  return TRAITS[name] ?? { title: name, format: compact, words: ["scores higher", "scores lower"] };
}

function signed(value: Figure, format: Format): string {
  if (value == null) return UNKNOWN;
  return (value < 0 ? "−" : value > 0 ? "+" : "") + format(Math.abs(value));
}

function inWords({ name, verdict, reason, difference, a }: Measure): string {
  if (verdict === "unclear") return reason ?? (difference ? "Chance could explain this." : "No difference was seen.");
  const change = difference ?? 0;
  const share = a && name !== "error_rate" ? `, by about ${percent(Math.abs(change / a))}` : "";
  return `B ${traitsOf(name).words[change > 0 ? 0 : 1]}${share}.`;
}

function caveats({ a_unknown_turns = 0, b_unknown_turns = 0, approximate }: Measure): string {
  const unknown = `Unknown, and left out, for ${plural(a_unknown_turns, "turn")} of A and ${count(b_unknown_turns)} of B.`;
  return [a_unknown_turns + b_unknown_turns > 0 && unknown, approximate && "Some values are approximate."]
    .filter(Boolean)
    .join(" ");
}

const MAX_FLIPS = 10;

function flips({ flipped = [], flipped_count = 0 }: Measure): string {
  const listed = flipped.slice(0, MAX_FLIPS).map((flip) => `${flip.case} (${compact(flip.a)} to ${compact(flip.b)})`);
  return `Changed in ${plural(flipped_count, "test case")}: ${listed.join(", ")}${flipped_count > MAX_FLIPS ? ", …" : "."}`;
}

/** The interval as a bar, beside a line for no difference. */
function Interval({ low, high, difference, verdict }: Measure) {
  if (low === null || high === null || difference === null) return <div class="interval" />;
  const reach = Math.max(Math.abs(low), Math.abs(high)) || 1;
  const place = (value: number) => 50 + (46 * value) / reach;
  return (
    <div class={`interval ${verdict}`} aria-hidden="true">
      <span class="interval-range" style={{ left: `${place(low)}%`, right: `${100 - place(high)}%` }} />
      <span class="interval-point" style={{ left: `${place(difference)}%` }} />
    </div>
  );
}

function Row({ measure }: { measure: Measure }) {
  const { title, format, link } = traitsOf(measure.name);
  const { low, high, difference, verdict } = measure;
  return (
    <li class="compared" aria-label={title}>
      <h3>{title}</h3>
      {SIDES.map((side) => (
        <a key={side} class="figure" href={sideTurnsHref(side, link)} title="The turns behind it">
          <span class="muted">{side.toUpperCase()}</span> {format(measure[side])}
        </a>
      ))}
      <div class="compared-change figure">
        <strong>{signed(difference, format)}</strong>{" "}
        {low !== null && (
          <span class="muted">
            ({signed(low, format)} to {signed(high, format)})
          </span>
        )}
        <Interval {...measure} />
      </div>
      <p>
        <Badge tone={TONES[verdict]}>{verdict}</Badge> {inWords(measure)} <span class="muted">{caveats(measure)}</span>
        {measure.flipped && <span class="muted"> {flips(measure)}</span>}
      </p>
    </li>
  );
}

function described(side: Side, { turns, sampled_from, running_turns }: Schemas["ComparedSide"]): string {
  const sampled = sampled_from ? `, sampled from ${count(sampled_from)}` : "";
  const running = running_turns ? `, without ${count(running_turns)} still running` : "";
  return `${side.toUpperCase()}: ${plural(turns, "turn")}${sampled}${running}`;
}

export function Measures({ comparison }: { comparison: Schemas["Comparison"] }) {
  return (
    <Card
      title="B against A"
      subtitle={SIDES.map((side) => described(side, comparison[side])).join(". ")}
      note="Each figure is the mean for a turn. The range holds the true difference with 95% confidence. Turns of one conversation count as one group."
      flush
    >
      <ul>
        {comparison.measures.map((measure) => (
          <Row key={measure.name} measure={measure} />
        ))}
      </ul>
    </Card>
  );
}
