import { type ComponentChildren, Fragment } from "preact";
import { useMemo, useState } from "preact/hooks";
import { Value } from "../filter/Value";
import { indentJson, isJson } from "../format/json";
import { count, UNKNOWN } from "../format/number";
import { fullTime, timestamp } from "../format/time";
import { Markdown } from "../markdown/Markdown";
import { CopyButton } from "./Controls";
import { holdsSearched, Marked } from "./Marked";
import { plainText } from "./TextSwitch";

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
  /** Shown as Markdown, unless it is JSON or the user prefers plain text. */
  markdown?: boolean;
  limit?: number;
}

export function LongText({ text, code, markdown, limit = 1200 }: LongTextProps) {
  const [asked, setWhole] = useState<boolean | undefined>(undefined);
  const formatted = markdown && !plainText.value;
  const fixed = useMemo(() => code || (formatted && isJson(text)), [code, formatted, text]);
  const full = useMemo(() => (fixed && text.length > ONE_LINE ? indentJson(text) : text), [fixed, text]);
  const long = full.length > limit * 1.25;
  const whole = asked ?? (long && !holdsSearched(full.slice(0, limit)) && holdsSearched(full));
  const shown = long && !whole ? `${full.slice(0, limit)}…` : full;
  const plain = (
    <pre class={fixed ? "code" : "prose"} dir={fixed ? undefined : "auto"}>
      <Marked text={shown} />
    </pre>
  );
  return (
    <div>
      {formatted && !fixed ? <Markdown text={shown} plain={plain} /> : plain}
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

interface AttributesProps {
  values: Record<string, unknown>;
  /** The attributes that a filter knows, by key. */
  filtered?: Record<string, string[]>;
}

export function Attributes({ values, filtered = {} }: AttributesProps) {
  const filters = (key: string) => Object.hasOwn(filtered, key) && filtered[key]?.includes(String(values[key]));
  return (
    <dl class="attributes">
      {Object.entries(values)
        .sort(([a], [b]) => a.localeCompare(b, "en", { numeric: true }))
        .map(([key, value]) => (
          <div key={key}>
            <dt>{key}</dt>
            <dd>
              {filters(key) ? (
                <Value field={`attr.${key}`} value={String(value)} />
              ) : (
                <LongText text={typeof value === "string" ? value : JSON.stringify(value)} limit={240} />
              )}
            </dd>
          </div>
        ))}
    </dl>
  );
}
