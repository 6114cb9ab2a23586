import { useMemo } from "preact/hooks";
import { parse } from "sugar-high/core";
import { lang, languages } from "sugar-high/lang";
import { CopyButton } from "../components/Controls";
import { holdsSearched, Marked } from "../components/Marked";

const MAX_COLOURED = 20_000;

function coloured(code: string, language: string) {
  const known = languages.find(({ id }) => id === lang(language));
  if (!known || code.length > MAX_COLOURED) return undefined;
  const lines = parse(code, known.config).lines;
  // The colours are not worth a changed character.
  if (lines.map(({ tokens }) => tokens.map(({ value }) => value).join("")).join("\n") !== code) return undefined;
  return lines.map(({ tokens }, line) => [
    line > 0 && "\n",
    tokens.map(({ type, value }, index) => (
      <span key={index} class={`code-${type}`}>
        {value}
      </span>
    )),
  ]);
}

export function CodeBlock({ code, info }: { code: string; info: string }) {
  const colours = useMemo(() => coloured(code, info.split(/\s/)[0] ?? ""), [code, info]);
  return (
    <figure class="snippet">
      <figcaption class="row">
        {info}
        <span class="push" />
        <CopyButton text={code} label="Copy the code" />
      </figcaption>
      <pre dir="ltr">{colours && !holdsSearched(code) ? colours : <Marked text={code} />}</pre>
    </figure>
  );
}
