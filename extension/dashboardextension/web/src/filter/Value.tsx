import { signal } from "@preact/signals";
import { ListFilter } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { CopyButton } from "../components/Controls";
import { movedBy } from "../components/Options";
import { here } from "../state/location";
import { filteredHref, turnsHref } from "../state/scope";
import { filterParams, pageFilter, pageHasFilter } from "./address";
import { type Term, termFor, withTerm, writeTerm } from "./syntax";

export interface FieldValue {
  field: string;
  /** "" stands for having none. */
  value: string;
  /** The value is compared by size. */
  numeric?: boolean;
}

const opened = signal<(FieldValue & { button: HTMLElement }) | undefined>(undefined);

function opener({ field, value, numeric }: FieldValue) {
  return {
    "aria-haspopup": "menu",
    onClick: (event: MouseEvent) => {
      opened.value = { field, value, numeric, button: event.currentTarget as HTMLElement };
    },
  } as const;
}

/** A value of a field. A click offers to filter by it, or to exclude it. */
export function Value({ children, ...of }: FieldValue & { children?: ComponentChildren }) {
  return (
    <button type="button" class="value truncate" title={`${of.field}: ${of.value}`} {...opener(of)}>
      {children ?? <bdi>{of.value}</bdi>}
    </button>
  );
}

/** The same offer, beside a value that is a link already. */
export function ValueButton(of: FieldValue) {
  const label = `Filter by ${writeTerm(termFor(of.field, of.value))}, or exclude it`;
  return (
    <button type="button" class="button square quiet small value-button" aria-label={label} {...opener(of)}>
      <ListFilter size={13} />
    </button>
  );
}

function narrowedHref(term: Term): string {
  const params = filterParams(withTerm(pageFilter(), term));
  return pageHasFilter.value ? here(params) : turnsHref(params);
}

function offers({ field, value, numeric }: FieldValue): { label: string; href: string }[] {
  const comparisons = [
    { label: "At least this", href: narrowedHref({ not: false, field, operator: ">=", values: [value] }) },
    { label: "At most this", href: narrowedHref({ not: false, field, operator: "<=", values: [value] }) },
  ];
  if (numeric) return comparisons;
  return [
    { label: "Only this", href: narrowedHref(termFor(field, value)) },
    { label: "Exclude this", href: narrowedHref(termFor(field, value, true)) },
    ...(field.includes(".") && /^-?\d+(\.\d+)?$/.test(value) ? comparisons : []),
    { label: "Explore by this field", href: filteredHref("/explore", { by: field }) },
  ];
}

const EDGE = 8;

function OpenMenu({ button, ...of }: FieldValue & { button: HTMLElement }) {
  const popover = useRef<HTMLDivElement | null>(null);
  const items = () => [...(popover.current?.querySelectorAll<HTMLElement>("[role=menuitem]") ?? [])];

  useLayoutEffect(() => {
    const menu = popover.current;
    if (!menu) return;
    menu.showPopover();
    const { left, top, bottom } = button.getBoundingClientRect();
    const fitsBelow = bottom + menu.offsetHeight + EDGE < window.innerHeight;
    menu.style.left = `clamp(${EDGE}px, ${left}px, 100% - ${menu.offsetWidth + EDGE}px)`;
    menu.style.top = `${window.scrollY + (fitsBelow ? bottom + 2 : top - menu.offsetHeight - 2)}px`;
    items()[0]?.focus({ preventScroll: true });
  }, [button]);

  function onKeyDown(event: KeyboardEvent): void {
    const moved = movedBy(event.key, items().indexOf(event.target as HTMLElement), items().length);
    if (moved === undefined) return;
    event.preventDefault();
    items()[moved]?.focus();
  }

  function onToggle({ newState }: ToggleEvent): void {
    if (newState === "closed" && opened.value?.button === button) opened.value = undefined;
  }

  return (
    <div class="menu value-menu" popover="auto" ref={popover} onToggle={onToggle}>
      <div class="row">
        <code class="truncate fill">{writeTerm(termFor(of.field, of.value))}</code>
        <CopyButton text={of.value} label="Copy the value" />
      </div>
      <div role="menu" aria-label={of.field} onKeyDown={onKeyDown}>
        {offers(of).map(({ label, href }) => (
          <a class="menu-item" role="menuitem" key={label} href={href} onClick={() => popover.current?.hidePopover()}>
            {label}
          </a>
        ))}
      </div>
    </div>
  );
}

/** The one menu that every value opens. It lies above tables and the drawer, which would cut it off. */
export function ValueMenu() {
  return opened.value ? <OpenMenu {...opened.value} /> : null;
}
