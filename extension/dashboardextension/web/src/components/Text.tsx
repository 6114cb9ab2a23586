import { type ComponentChildren, Fragment } from "preact";
import { useMemo, useState } from "preact/hooks";
import { indentJson } from "../format/json";
import { count, UNKNOWN } from "../format/number";
import { fullTime, timestamp } from "../format/time";
import { CopyButton } from "./Controls";

/** Users' text, which may be absent, and cut short by its cell. */
export function Name({ value }: { value: string | undefined }) {
  return value ? <bdi title={value}>{value}</bdi> : <span class="muted">{UNKNOWN}</span>;
}

export function Time({ value }: { value: string }) {
  return (
    <time class="figure muted" dateTime={value} title={fullTime(value)}>
      {timestamp(value)}
    </time>
  );
}

const ONE_LINE = 60;

interface LongTextProps {
  text: string;
  /** Shown in a fixed-width font, and indented if it is JSON. */
  code?: boolean;
  limit?: number;
}

export function LongText({ text, code, limit = 1200 }: LongTextProps) {
  const [whole, setWhole] = useState(false);
  const full = useMemo(() => (code && text.length > ONE_LINE ? indentJson(text) : text), [code, text]);
  const long = full.length > limit * 1.25;
  return (
    <div>
      <pre class={code ? "code" : "prose"} dir={code ? undefined : "auto"}>
        {long && !whole ? `${full.slice(0, limit)}…` : full}
      </pre>
      {long && (
        <button type="button" class="link" aria-expanded={whole} onClick={() => setWhole(!whole)}>
          {whole ? "Show less" : `Show all ${count(full.length)} characters`}
        </button>
      )}
    </div>
  );
}

export function Snippet({ title, text }: { title: string; text: string }) {
  return (
    <figure class="snippet">
      <figcaption class="row">
        {title}
        <span class="push" />
        <CopyButton text={text} label={`Copy: ${title}`} />
      </figcaption>
      <pre>{text}</pre>
    </figure>
  );
}

/** Named values. Those that are absent are left out. */
export function Facts({ facts }: { facts: Record<string, ComponentChildren> }) {
  return (
    <dl class="facts">
      {Object.entries(facts)
        .filter(([, value]) => value != null && value !== false && value !== "")
        .map(([name, value]) => (
          <Fragment key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </Fragment>
        ))}
    </dl>
  );
}

export function Attributes({ values }: { values: Record<string, unknown> }) {
  return (
    <dl class="attributes">
      {Object.entries(values)
        .sort(([a], [b]) => a.localeCompare(b, "en", { numeric: true }))
        .map(([key, value]) => (
          <div key={key}>
            <dt>{key}</dt>
            <dd>
              <LongText text={typeof value === "string" ? value : JSON.stringify(value)} limit={240} />
            </dd>
          </div>
        ))}
    </dl>
  );
}
