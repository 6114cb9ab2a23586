const TOKENS = /"(?:[^"\\]|\\.)*"|\{\s*\}|\[\s*\]|[{}[\],:]|[^\s{}[\],:"]+/g;
const MAX_INDENT = 40;

/** Whether a text is a JSON object or array. */
export function isJson(text: string): boolean {
  try {
    return /^\s*[{[]/.test(text) && Boolean(JSON.parse(text));
  } catch {
    return false;
  }
}

/** Indents a JSON object or array, and leaves other text alone. Numbers keep every digit as it was written. */
export function indentJson(text: string): string {
  if (!isJson(text)) return text;
  let depth = 0;
  const newline = () => `\n${"  ".repeat(Math.min(depth, MAX_INDENT))}`;
  return (text.match(TOKENS) ?? [])
    .map((token) => {
      if (token === "{" || token === "[") {
        depth++;
        return token + newline();
      }
      if (token === "}" || token === "]") {
        depth--;
        return newline() + token;
      }
      if (token === ",") return token + newline();
      return token === ":" ? ": " : token;
    })
    .join("");
}
