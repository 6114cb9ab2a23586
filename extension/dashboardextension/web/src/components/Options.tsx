import type { ComponentChildren } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";

/** The option that an arrow key moves to, round the ends, or undefined for another key. */
export function movedBy(key: string, active: number, length: number): number | undefined {
  if (length === 0) return undefined;
  if (key === "ArrowDown") return (active + 1) % length;
  if (key === "ArrowUp") return active <= 0 ? length - 1 : active - 1;
  return undefined;
}

/** What ties an input to its options, for a screen reader. */
export function combobox(id: string, open: boolean, active: number) {
  return {
    role: "combobox",
    autocomplete: "off",
    autocapitalize: "off",
    spellcheck: false,
    "aria-autocomplete": "list",
    "aria-expanded": open,
    "aria-controls": open ? id : undefined,
    "aria-activedescendant": open && active >= 0 ? `${id}-${active}` : undefined,
  } as const;
}

interface Props {
  id: string;
  label: string;
  options: { shown: ComponentChildren; note?: string }[];
  active: number;
  onPick: (index: number) => void;
}

/** The list under a combobox. The focus stays in the input, which has the keys. */
export function Options({ id, label, options, active, onPick }: Props) {
  const list = useRef<HTMLDivElement | null>(null);
  useLayoutEffect(() => list.current?.children[active]?.scrollIntoView({ block: "nearest" }), [active]);
  return (
    <div class="menu-list" id={id} ref={list} role="listbox" aria-label={label} tabIndex={-1}>
      {options.map(({ shown, note }, index) => (
        <button
          type="button"
          class="menu-item"
          key={index}
          id={`${id}-${index}`}
          role="option"
          aria-selected={index === active}
          tabIndex={-1}
          onMouseDown={(event) => event.preventDefault()}
          onClick={() => onPick(index)}
        >
          <span class="truncate">{shown}</span>
          <span class="figure muted">{note}</span>
        </button>
      ))}
    </div>
  );
}
