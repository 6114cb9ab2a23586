import { preference } from "../state/preference";
import { Segmented } from "./Controls";

const plain = preference("plain-text", (stored) => stored === true);

/** Whether messages are shown as they were written, and not as Markdown. */
export const plainText = plain.current;

export function togglePlainText(): void {
  plain.set(!plainText.value);
}

const FORMS = [
  { id: "markdown", label: "Markdown" },
  { id: "plain", label: "Plain text" },
] as const;

export function TextSwitch() {
  return (
    <Segmented
      label="Show messages as"
      choices={FORMS}
      value={plainText.value ? "plain" : "markdown"}
      onChange={(id) => plain.set(id === "plain")}
    />
  );
}
