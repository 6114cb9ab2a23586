import { Info } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useId } from "preact/hooks";

/** Says how a figure is worked out. */
export function Hint({ about, text }: { about: string; text: string }) {
  const id = useId();
  return (
    <span class="hint">
      <button type="button" aria-label={`About ${about}`} aria-describedby={id}>
        <Info size={13} />
      </button>
      <span class="hint-text" role="tooltip" id={id}>
        {text}
      </span>
    </span>
  );
}

/** Twelfths of a row of panels. */
export type Width = 4 | 6 | 8 | 12;

interface Props {
  title: string;
  subtitle?: string;
  note?: string;
  width?: Width;
  actions?: ComponentChildren;
  /** The content reaches the card's edges, as a table does. */
  flush?: boolean;
  children: ComponentChildren;
}

export function Card({ title, subtitle, note, width = 12, actions, flush, children }: Props) {
  return (
    <section class="card" style={{ "--width": width }} aria-label={title}>
      <header class="card-header row wrap">
        <h2>{title}</h2>
        <div class="row fill">
          {subtitle && (
            <span class={actions ? "card-subtitle truncate laptop-only" : "card-subtitle truncate"}>{subtitle}</span>
          )}
          {note && <Hint about={title} text={note} />}
        </div>
        {actions}
      </header>
      <div class={flush ? "card-body flush" : "card-body"}>{children}</div>
    </section>
  );
}
