import { Check, Copy, Download, type LucideIcon, Pause, Play, Search, X } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useEffect, useState } from "preact/hooks";
import { here, param, setParams } from "../state/location";

export interface Choice<T extends string = string> {
  id: T;
  label: string;
}

interface SegmentedProps<T extends string> {
  label: string;
  choices: readonly Choice<T>[];
  value: string | undefined;
  onChange: (id: T) => void;
}

export function Segmented<T extends string>({ label, choices, value, onChange }: SegmentedProps<T>) {
  return (
    <fieldset class="segmented" aria-label={label}>
      {choices.map((choice) => (
        <button type="button" key={choice.id} aria-pressed={choice.id === value} onClick={() => onChange(choice.id)}>
          {choice.label}
        </button>
      ))}
    </fieldset>
  );
}

/** The choice that a parameter of the address names, or else the first. */
export function chosen<C extends readonly [Choice, ...Choice[]]>(name: string, choices: C): C[number] {
  return choices.find(({ id }) => id === param(name)) ?? choices[0];
}

/** `name` is the parameter of the address that keeps the choice. */
export function Tabs({ tabs, name = "tab" }: { tabs: readonly [Choice, ...Choice[]]; name?: string }) {
  const current = chosen(name, tabs);
  return (
    <nav class="tabs" aria-label="Sections">
      {tabs.map((tab) => (
        <a
          key={tab.id}
          href={here({ [name]: tab === tabs[0] ? undefined : tab.id })}
          aria-current={tab === current ? "page" : undefined}
        >
          {tab.label}
        </a>
      ))}
    </nav>
  );
}

interface IconButtonProps {
  icon: LucideIcon;
  label: string;
  onClick: () => void;
  variant?: string;
  disabled?: boolean;
}

export function IconButton({ icon: Icon, label, onClick, variant = "quiet small", disabled }: IconButtonProps) {
  return (
    <button
      type="button"
      class={`button square ${variant}`}
      aria-label={label}
      title={label}
      disabled={disabled}
      onClick={onClick}
    >
      <Icon size={variant.includes("small") ? 14 : 15} />
    </button>
  );
}

const TYPING_PAUSE_MS = 300;

/** A search field whose text is kept in a parameter of the address. */
export function SearchBox({ name, label }: { name: string; label: string }) {
  const applied = param(name) ?? "";
  const [draft, setDraft] = useState<string | undefined>(undefined);

  useEffect(() => {
    if (draft === undefined) return undefined;
    const timer = setTimeout(() => {
      setParams({ [name]: draft || undefined }, { replace: applied !== "" });
      setDraft((latest) => (latest === draft ? undefined : latest));
    }, TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [draft]);

  return (
    <div class="search">
      <Search size={14} />
      <input
        class="input"
        type="search"
        aria-label={label}
        placeholder={label}
        spellcheck={false}
        value={draft ?? applied}
        onInput={(event) => setDraft(event.currentTarget.value)}
      />
    </div>
  );
}

export function Chip({ name, label, children }: { name: string; label: string; children: ComponentChildren }) {
  return (
    <span class="chip">
      <span class="chip-label">{label}</span>
      <strong class="truncate">{children}</strong>
      <IconButton icon={X} label={`Remove filter ${label}`} onClick={() => setParams({ [name]: undefined })} />
    </span>
  );
}

async function copyText(text: string): Promise<void> {
  if (navigator.clipboard) return navigator.clipboard.writeText(text);
  // Plain HTTP to another host has no clipboard API.
  const onCopy = (event: ClipboardEvent) => {
    event.clipboardData?.setData("text/plain", text);
    event.preventDefault();
  };
  document.addEventListener("copy", onCopy, { once: true });
  if (!document.execCommand("copy")) throw new Error("The browser refused to copy.");
}

interface CopyProps {
  text: string | (() => string);
  label: string;
  /** The label is shown beside the icon. */
  spelled?: boolean;
}

export function CopyButton({ text, label, spelled }: CopyProps) {
  const [icon, setIcon] = useState({ shown: Copy });
  async function copy(): Promise<void> {
    const copied = copyText(typeof text === "string" ? text : text());
    setIcon({ shown: await copied.then(() => Check).catch(() => X) });
    setTimeout(() => setIcon({ shown: Copy }), 1500);
  }
  if (!spelled) return <IconButton icon={icon.shown} label={label} onClick={copy} />;
  return (
    <button type="button" class="button" onClick={copy}>
      <icon.shown size={14} />
      {label}
    </button>
  );
}

export function DownloadLink({ href, file, children }: { href: string; file?: string; children: ComponentChildren }) {
  return (
    <a class="button small" href={href} download={file ?? ""}>
      <Download size={13} />
      {children}
    </a>
  );
}

export function isPaused(): boolean {
  return param("live") === "off";
}

export function PauseButton() {
  const paused = isPaused();
  return (
    <button
      type="button"
      class="button small"
      onClick={() => setParams({ live: paused ? undefined : "off" }, { replace: true })}
    >
      {paused ? <Play size={12} /> : <Pause size={12} />}
      {paused ? "Resume" : "Pause"}
    </button>
  );
}
