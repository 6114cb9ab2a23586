import { useId, useLayoutEffect, useRef, useState } from "preact/hooks";
import { combobox, movedBy, Options } from "../components/Options";
import { plural } from "../format/number";
import { type FieldInfo, matchingFields } from "./fields";

const MAX_OPTIONS = 100;

interface Props {
  label: string;
  fields: FieldInfo[];
  onPick: (name: string) => void;
}

/** Finds a field by part of its name. An attribute that the newest turns lack can be typed in full. */
export function FieldPicker({ label, fields, onPick }: Props) {
  const id = useId();
  const input = useRef<HTMLInputElement | null>(null);
  const [text, setText] = useState("");
  const [active, setActive] = useState(0);
  useLayoutEffect(() => input.current?.focus(), []);

  const options = matchingFields(fields, text)
    .slice(0, MAX_OPTIONS)
    .map(({ name, label, type, value_count }) => ({
      shown: name,
      note: type === "text" ? plural(value_count, "value") : label,
    }));
  if (options.length === 0 && /^(attr|label)\../.test(text)) options.push({ shown: text, note: "not seen lately" });

  function pick(index: number): void {
    const option = options[index];
    if (!option) return;
    setText("");
    setActive(0);
    onPick(option.shown);
  }

  function onKeyDown(event: KeyboardEvent): void {
    const moved = movedBy(event.key, active, options.length);
    if (moved !== undefined) setActive(moved);
    else if (event.key === "Enter" && !event.isComposing) pick(active);
    else return;
    event.preventDefault();
  }

  return (
    <div class="field">
      <input
        {...combobox(id, options.length > 0, active)}
        class="input"
        ref={input}
        aria-label={label}
        placeholder={label}
        value={text}
        onInput={(event) => {
          setText(event.currentTarget.value);
          setActive(0);
        }}
        onKeyDown={onKeyDown}
      />
      {options.length > 0 ? (
        <Options id={id} label="Fields" options={options} active={active} onPick={pick} />
      ) : (
        <p class="menu-item muted">No such field</p>
      )}
    </div>
  );
}
