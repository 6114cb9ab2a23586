import type { ComponentChildren } from "preact";
import type { Turn } from "../api/types";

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

const FAILURES = {
  inside: { label: "inside", title: "Something failed inside, and the turn went on." },
  no_answer: { label: "no answer", title: "The turn ended in the failure." },
};

/** A turn's status, with whether a failure cost the user the answer. */
export function TurnStatus({ status, failure }: Pick<Turn, "status" | "failure">) {
  const note = failure && FAILURES[failure];
  return (
    <span title={note?.title}>
      <Status value={status} />
      {note && <span class="failure-note muted laptop-only"> {status === "error" ? note.label : "error inside"}</span>}
    </span>
  );
}

export function Swatch({ color }: { color: string }) {
  return <span class="swatch" style={{ background: color }} />;
}
