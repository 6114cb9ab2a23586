// Draws the parser's tree as elements. No HTML is ever made of a message, and no attribute but a link's address.
import { ImageOff } from "lucide-preact";
import { type ComponentChildren, h } from "preact";
import { useMemo } from "preact/hooks";
import { Marked } from "../components/Marked";
import { CodeBlock } from "./CodeBlock";
import { type Node, parse } from "./parse";

const PLAIN_TAGS = new Set(["blockquote", "ul", "li", "thead", "tbody", "tr", "strong", "em", "s", "hr", "br"]);

function drawAll(nodes: Node[]): ComponentChildren {
  return nodes.map(draw);
}

function draw({ token, children }: Node): ComponentChildren {
  const attribute = (name: string) => String(token.attrGet(name) ?? "");
  const title = attribute("title") && ` (${attribute("title")})`;
  const inner = drawAll(children);
  switch (token.type) {
    case "paragraph_open":
      return token.hidden ? inner : <p dir="auto">{inner}</p>;
    case "heading_open":
      return (
        <p class={`heading ${token.tag}`} dir="auto">
          {inner}
        </p>
      );
    case "ordered_list_open":
      return <ol start={Number(token.attrGet("start") ?? 1)}>{inner}</ol>;
    case "table_open":
      return (
        // biome-ignore lint/a11y/noNoninteractiveTabindex: a wide table is scrolled from the keyboard
        <div class="markdown-table" tabIndex={0}>
          <table>{inner}</table>
        </div>
      );
    case "th_open":
    case "td_open":
      return h(token.tag, { class: /center|right/.exec(attribute("style"))?.[0] }, inner);
    case "fence":
      return <CodeBlock code={token.content.replace(/\n$/, "")} info={token.info.trim()} />;
    case "code_inline":
      return (
        <code>
          <Marked text={token.content} />
        </code>
      );
    case "link_open":
      return (
        <a class="link" href={attribute("href")} title={attribute("href")} target="_blank" rel="noopener noreferrer">
          {children.length > 0 ? inner : attribute("href")}
          {title}
        </a>
      );
    case "image":
      return (
        <span class="markdown-image" title="An image, which is not loaded">
          <ImageOff size={13} /> <Marked text={`${token.content}${title} ${attribute("src")}`} />
        </span>
      );
    default:
      if (PLAIN_TAGS.has(token.tag)) return h(token.tag, null, inner);
      return children.length > 0 ? inner : <Marked text={token.content} />;
  }
}

/** `plain` is shown for a text that Markdown cannot show whole. */
export function Markdown({ text, plain }: { text: string; plain: ComponentChildren }) {
  const drawn = useMemo(() => {
    const tree = parse(text);
    return tree && <div class="prose markdown">{drawAll(tree)}</div>;
  }, [text]);
  return drawn ?? plain;
}
