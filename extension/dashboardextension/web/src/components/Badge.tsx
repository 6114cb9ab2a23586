import type { ComponentChildren } from "preact";

export type Tone = "good" | "warn" | "bad" | "accent";

const TONES = new Map<string, Tone>([
  ["ok", "good"],
  ["allowed", "good"],
  ["approved", "good"],
  ["running", "accent"],
  ["incomplete", "warn"],
  ["flagged", "warn"],
  ["timeout", "warn"],
  ["warn", "warn"],
  ["warning", "warn"],
  ["error", "bad"],
  ["fatal", "bad"],
  ["critical", "bad"],
  ["blocked", "bad"],
  ["denied", "bad"],
  ["injection", "bad"],
]);

/** The tone of a status, an outcome, a log level or a severity. */
export function toneOf(value: string | undefined): Tone | undefined {
  return TONES.get(value ?? "");
}

export function Badge({ tone, title, children }: { tone?: Tone; title?: string; children: ComponentChildren }) {
  return (
    <span class={`badge ${tone ?? ""}`} title={title}>
      {children}
    </span>
  );
}

export function Status({ value }: { value: string }) {
  return (
    <span class={`status ${toneOf(value) ?? ""}`}>
      <span class="status-name">{value}</span>
    </span>
  );
}

export function Swatch({ color }: { color: string }) {
  return <span class="swatch" style={{ background: color }} />;
}
