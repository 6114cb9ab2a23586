import { X } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import { IconButton } from "./Controls";

interface MenuProps {
  label: string;
  trigger: ComponentChildren;
  /** Opens under the button's right edge. */
  end?: boolean;
  wide?: boolean;
  children: (close: () => void) => ComponentChildren;
}

export function Menu({ label, trigger, end, wide, children }: MenuProps) {
  const [open, setOpen] = useState(false);
  const anchor = useRef<HTMLDivElement | null>(null);

  function close(): void {
    setOpen(false);
    anchor.current?.querySelector("button")?.focus();
  }

  useLayoutEffect(() => {
    if (!open) return undefined;
    const listening = new AbortController();
    const leave = ({ target }: Event) => {
      if (!anchor.current?.contains(target as Node)) setOpen(false);
    };
    document.addEventListener("pointerdown", leave, listening);
    document.addEventListener("focusin", leave, listening);
    document.addEventListener("keydown", ({ key }) => key === "Escape" && close(), listening);
    return () => listening.abort();
  }, [open]);

  return (
    <div class="menu-anchor" ref={anchor}>
      <button type="button" class="button" title={label} aria-expanded={open} onClick={() => setOpen(!open)}>
        {trigger}
      </button>
      {open && (
        <section class={["menu", end && "end", wide && "wide"].filter(Boolean).join(" ")} aria-label={label}>
          {children(close)}
        </section>
      )}
    </div>
  );
}

export function Dialog({
  title,
  onClose,
  children,
}: {
  title: string;
  onClose: () => void;
  children: ComponentChildren;
}) {
  const dialog = useRef<HTMLDialogElement | null>(null);
  useEffect(() => dialog.current?.showModal(), []);
  return (
    <dialog class="dialog" ref={dialog} aria-label={title} onClose={onClose}>
      <header class="dialog-header row">
        <h2 class="truncate">{title}</h2>
        <IconButton icon={X} label="Close" variant="quiet push" onClick={() => dialog.current?.close()} />
      </header>
      <div class="dialog-body stack">{children}</div>
    </dialog>
  );
}
