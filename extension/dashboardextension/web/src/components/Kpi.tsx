import type { ComponentChildren } from "preact";
import { Sparkline } from "../charts/Sparkline";
import { type Figure, UNKNOWN } from "../format/number";
import type { Tone } from "./Badge";
import { Hint } from "./Card";

export interface Reading {
  text: string;
  /** The figure in full, where the text rounds it. */
  exact?: string;
  detail?: string;
  detailTone?: Tone;
  detailHref?: string;
  trend?: Figure[];
  href?: string;
}

/** A headline figure. Without a reading it is still loading. */
export function Kpi({ label, note, reading }: { label: string; note?: string; reading: Reading | undefined }) {
  const { text, exact, detail, detailTone, detailHref, trend, href } = reading ?? { text: "\u00a0" };
  const unknown = text === UNKNOWN;
  return (
    <li class="kpi" aria-label={label} aria-busy={!reading}>
      <div class="kpi-label row">
        <span class="truncate">{label}</span>
        {note && <Hint about={label} text={note} />}
      </div>
      <div class="kpi-main row">
        <a
          class={unknown ? "kpi-value muted" : "kpi-value"}
          href={unknown ? undefined : href}
          title={unknown ? "Unknown" : exact}
        >
          {text}
        </a>
        {trend && <Sparkline trend={trend} />}
      </div>
      <div class="kpi-detail truncate" title={detail}>
        <a class={detailTone && `tone-${detailTone}`} href={detailHref}>
          {detail}
        </a>
      </div>
    </li>
  );
}

const MAX_COLUMNS = 6;

/** Lays headline figures out in rows of even length. */
export function Kpis({ count, children }: { count: number; children: ComponentChildren }) {
  const columns = Math.ceil(count / Math.ceil(count / MAX_COLUMNS));
  return (
    <ul class={columns > 5 ? "kpis many" : "kpis"} style={{ "--columns": columns }}>
      {children}
    </ul>
  );
}
