import { Equal, EqualNot, Search, X } from "lucide-preact";
import { useEffect, useId, useLayoutEffect, useRef, useState } from "preact/hooks";
import { poll } from "../api/client";
import { IconButton } from "../components/Controls";
import { combobox, movedBy, Options } from "../components/Options";
import { count } from "../format/number";
import { type FieldInfo, useFields } from "./fields";
import { type Mistake, MistakeNote, mistakeFinder } from "./Mistake";
import { type Suggestion, suggestionsFor, termAtEnd } from "./suggestions";
import { joinTerms, readTerm, splitTerms, unquote, writeTerm } from "./syntax";

const TYPING_PAUSE_MS = 400;

interface ChipProps {
  written: string;
  onEdit: () => void;
  /** With "" the term is removed. */
  onReplace: (written: string) => void;
}

function TermChip({ written, onEdit, onReplace }: ChipProps) {
  const term = readTerm(written);
  const { not, field, operator, values } = term;
  return (
    <li class={not ? "term not" : "term"}>
      <IconButton
        icon={not ? EqualNot : Equal}
        label={`Turn ${written} into its opposite`}
        onClick={() => onReplace(writeTerm({ ...term, not: !not }))}
      />
      <button type="button" class="term-text truncate" title={`Edit ${written}`} onClick={onEdit}>
        <span class="chip-label">
          {not && "not "}
          {field && `${field}${operator === ":" ? ":" : ` ${operator}`} `}
        </span>
        <strong>{field ? values.join(", ") : `“${unquote(values.join())}”`}</strong>
      </button>
      <IconButton icon={X} label={`Remove ${written}`} onClick={() => onReplace("")} />
    </li>
  );
}

/** Words alone, which cannot be a mistake, and so can be searched for while they are typed. */
function isPlainText(typed: string): boolean {
  return !/[:<>=!"“”]|(^|\s)(-|AND|OR|NOT)(\s|$)/.test(typed);
}

/** What a filter selects. */
export interface Subject {
  /** Its fields, given those of turns. */
  fields: (ofTurns: FieldInfo[]) => FieldInfo[];
  findMistake: (filter: string) => Promise<Mistake | undefined>;
  /** Words are searched for. */
  searches?: boolean;
}

const TURNS: Subject = {
  searches: true,
  fields: (ofTurns) => ofTurns,
  findMistake: mistakeFinder((timeoutMs, values) => poll("/turns", timeoutMs, values)),
};

interface Props {
  label: string;
  placeholder?: string;
  note?: string;
  subject?: Subject;
  /** A filter in the collector's syntax. */
  value: string;
  /** `refines` is set when the change only takes further the one before, as typing does. */
  onChange: (value: string, refines: boolean) => void;
}

/** Edits a filter: its terms are chips, and fields and values are completed from the turns in the window. */
export function FilterBox(props: Props) {
  const { label, placeholder = "Search, or filter by any field", note, subject = TURNS, value, onChange } = props;
  const id = useId();
  const input = useRef<HTMLInputElement | null>(null);
  const [typed, setTyped] = useState("");
  // The terms of the value that the typed text stands for: a chip being edited, or words already searched for.
  const [replaced, setReplaced] = useState<string[]>([]);
  const [open, setOpen] = useState(false);
  const [active, setActive] = useState(-1);
  const [mistake, setMistake] = useState<Mistake | undefined>(undefined);

  const chips = splitTerms(value).filter((term) => !replaced.includes(term));
  const known = useFields(open).data;
  const last = termAtEnd(typed);
  const fields = known ? subject.fields(known.fields) : [];
  const suggestions = open ? suggestionsFor(last, fields) : [];
  const isSearch = (text: string) => subject.searches && isPlainText(text);
  const latest = useRef({ chips, onChange });
  latest.current = { chips, onChange };

  function type(text: string): void {
    setTyped(text);
    setActive(-1);
  }

  function apply(terms: string, refines: boolean): void {
    latest.current.onChange(joinTerms(...latest.current.chips, terms), refines);
  }

  async function commit(text: string): Promise<void> {
    type("");
    setOpen(false);
    const found = isSearch(text) ? undefined : await subject.findMistake(text);
    setMistake(found);
    if (found) {
      setTyped((since) => text + (since && ` ${since}`));
      return;
    }
    apply(text, false);
    setReplaced([]);
  }

  function pick(suggestion: Suggestion | undefined): void {
    if (!suggestion) return;
    const text = typed.slice(0, typed.length - last.length) + suggestion.term;
    if (suggestion.whole) commit(text);
    else type(text);
  }

  function edit(term: string): void {
    setReplaced([term]);
    type(term);
    setOpen(true);
    input.current?.focus();
  }

  function replaceChip(term: string, next: string): void {
    onChange(joinTerms(...splitTerms(value).map((each) => (each === term ? next : each))), false);
    if (!next) input.current?.focus();
  }

  function onKeyDown(event: KeyboardEvent): void {
    if (event.isComposing) return;
    const moved = movedBy(event.key, active, suggestions.length);
    const lastChip = chips.at(-1);
    if (moved !== undefined) setActive(moved);
    else if (event.key === "ArrowDown") setOpen(true);
    else if (event.key === "Enter" && suggestions[active]) pick(suggestions[active]);
    else if (event.key === "Enter") commit(typed);
    else if (event.key === "Tab" && !event.shiftKey && last && suggestions.length > 0)
      pick(suggestions[Math.max(0, active)]);
    else if (event.key === "Backspace" && !typed && lastChip && !event.repeat) {
      apply("", false);
      edit(lastChip);
    } else if (event.key === "Escape" && suggestions.length > 0) setOpen(false);
    else if (event.key === "Escape" && typed) {
      type("");
      setReplaced([]);
      setMistake(undefined);
    } else if (event.key === "Escape") input.current?.blur();
    else return;
    event.preventDefault();
  }

  // A word that begins a field's name is more likely on its way to a term than meant as a search.
  const searchable = isSearch(typed) && !(last && fields.some(({ name }) => name.startsWith(last)));
  useEffect(() => {
    if (!searchable || !open || (!typed && replaced.length === 0)) return undefined;
    const timer = setTimeout(() => {
      apply(typed, replaced.length > 0);
      setReplaced(splitTerms(typed).filter((term) => !latest.current.chips.includes(term)));
    }, TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [typed, searchable, open]);

  // Back, or a saved view, takes away the words that were being typed.
  useEffect(() => {
    if (replaced.every((term) => splitTerms(value).includes(term))) return;
    type("");
    setReplaced([]);
  }, [value]);

  // The value may come from an address or a saved view, with a mistake of its own.
  useEffect(() => {
    let current = true;
    if (isSearch(value)) setMistake(undefined);
    else subject.findMistake(value).then((found) => current && setMistake(found));
    return () => {
      current = false;
    };
  }, [value]);

  useLayoutEffect(() => {
    if (mistake?.filter === typed) input.current?.setSelectionRange(mistake.at, mistake.at);
  }, [mistake]);

  return (
    <div class="filter-box">
      <div class={mistake ? "filter-field invalid" : "filter-field"}>
        <Search size={14} class="muted" />
        {chips.length > 0 && (
          <ul class="terms" aria-label={`Terms of ${label}`}>
            {chips.map((term, index) => (
              <TermChip
                key={index}
                written={term}
                onEdit={() => edit(term)}
                onReplace={(next) => replaceChip(term, next)}
              />
            ))}
          </ul>
        )}
        <input
          {...combobox(id, suggestions.length > 0, active)}
          ref={input}
          aria-label={label}
          aria-invalid={Boolean(mistake)}
          aria-describedby={mistake && `${id}-mistake`}
          placeholder={chips.length > 0 ? undefined : placeholder}
          value={typed}
          onInput={(event) => {
            type(event.currentTarget.value);
            setOpen(true);
          }}
          onClick={() => setOpen(true)}
          onKeyDown={onKeyDown}
          onBlur={() => {
            const finished = (typed || replaced.length > 0) && typed !== mistake?.filter && !/[:<>=,]$/.test(typed);
            // The focus also goes when the user turns to another window, perhaps to copy a value.
            if (finished && document.hasFocus()) commit(typed);
            else setOpen(false);
          }}
        />
        {chips.length > 1 && <IconButton icon={X} label={`Clear ${label}`} onClick={() => onChange("", false)} />}
      </div>
      {mistake && <MistakeNote id={`${id}-mistake`} mistake={mistake} />}
      {note && <p class="filter-note">{note}</p>}
      {suggestions.length > 0 && (
        <div class="menu suggestions">
          <Options
            id={id}
            label="Suggestions"
            options={suggestions}
            active={active}
            onPick={(index) => pick(suggestions[index])}
          />
          <p class="menu-hint">
            <kbd>Tab</kbd> completes, <kbd>Enter</kbd> applies
            {subject.searches && (
              <>
                . Also <code>a:1,2</code> <code>a:x*</code> <code>-a:1</code> <code>"two words"</code>
              </>
            )}
            {known?.sampled && `. From the newest ${count(known.turns)} turns`}
          </p>
        </div>
      )}
    </div>
  );
}
