import MarkdownIt, { type Token } from "markdown-it";

const MAX_CHARACTERS = 100_000;
const MAX_NODES = 20_000;
const MAX_NESTING = 20;

// Raw HTML stays text, as the tags in a prompt should. A link definition would vanish, and could hide an injected
// instruction. Indented lines are more often a prompt's layout than code.
const parser = new MarkdownIt({ html: false, breaks: true, maxNesting: MAX_NESTING }).disable(["reference", "code"]);
// Anything else is no link, and shows as it was written.
parser.validateLink = (address) => /^(https?:\/\/|mailto:)/i.test(address);

export interface Node {
  token: Token;
  children: Node[];
}

function flatten(blocks: Token[]): Token[] {
  return blocks.flatMap((token) => (token.type === "inline" ? (token.children ?? []) : token));
}

// The parser drops what is nested too deeply, and the cells of a row that has more than its heading.
function losesText(blocks: Token[], text: string): boolean {
  const lines = text.split(/\r\n?|\n/);
  let columns = 0;
  return blocks.some(({ type, level, map }) => {
    if (type === "table_open") columns = 0;
    if (type === "th_open") columns++;
    if (type !== "tr_open" || columns === 0) return level >= MAX_NESTING - 1;
    const row = (lines[map?.[0] ?? -1] ?? "").replace(/^[\s>]*\|?|\|$/g, "");
    return (
      row
        .split(/(?<!\\)\|/)
        .slice(columns)
        .join("")
        .trim() !== ""
    );
  });
}

/** The tree of a text, or undefined for one that is too large, or that Markdown would not show whole. */
export function parse(text: string): Node[] | undefined {
  if (text.length > MAX_CHARACTERS) return undefined;
  const blocks = parser.parse(text, {});
  const tokens = flatten(blocks);
  if (tokens.length > MAX_NODES || losesText(blocks, text)) return undefined;

  const top: Node[] = [];
  const open = [top];
  for (const token of tokens) {
    const node: Node = { token, children: [] };
    if (token.nesting < 0) open.pop();
    else open.at(-1)?.push(node);
    if (token.nesting > 0) open.push(node.children);
    if (open.length > 2 * MAX_NESTING) return undefined;
  }
  return top;
}

/** The words of one line, without the signs of headings, emphasis and links. */
export function wordsOf(line: string): string {
  const tokens = flatten(parser.parseInline(line.replace(/^#{1,6} /, ""), {}));
  return tokens.map(({ content }) => content).join("") || line;
}
