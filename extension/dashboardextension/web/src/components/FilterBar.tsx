import { ChevronLeft, ChevronRight, ListFilter } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { Filter } from "../api/types";
import { useLoad } from "../api/useLoad";
import { count } from "../format/number";
import { setParams } from "../state/location";
import { filter, scope } from "../state/scope";
import { DIMENSIONS, FILTERS, valueName } from "../views/dimensions";
import { query } from "../views/ledger";
import { Chip, IconButton, SearchBox } from "./Controls";
import { Await } from "./Feedback";
import { Form } from "./Form";
import { Menu } from "./Overlay";

type Name = keyof Filter;

const MAX_VALUES = 300;

function Values({ name, onBack, onPick }: { name: Name; onBack: () => void; onPick: (value: string) => void }) {
  const [text, setText] = useState("");
  const input = useRef<HTMLInputElement | null>(null);
  useEffect(() => input.current?.focus(), []);
  const { label, source = "turns" } = DIMENSIONS[name];
  const others = { ...scope.value, filter: { ...filter.value, [name]: undefined } };
  const loaded = useLoad(() => query({ source }, others, { group_by: name, limit: MAX_VALUES }));
  const matching = (loaded.data?.groups ?? [])
    .map(({ keys: [value = ""], turns }) => ({ value, turns, shown: valueName(name, value) }))
    .filter(({ shown }) => shown.toLowerCase().includes(text.toLowerCase()));
  const best = matching.find(({ shown }) => shown === text) ?? matching[0];

  return (
    <Form onSubmit={() => onPick(best?.value ?? text)}>
      <div class="row">
        <IconButton icon={ChevronLeft} label="Back" onClick={onBack} />
        <input
          class="input fill"
          ref={input}
          aria-label={label}
          placeholder={label}
          onInput={(event) => setText(event.currentTarget.value)}
        />
      </div>
      <div class="menu-list">
        <Await loaded={loaded}>
          {() => (
            <>
              {matching.map(({ value, turns, shown }) => (
                <button type="button" class="menu-item" key={value} onClick={() => onPick(value)}>
                  <span class="truncate">{shown}</span>
                  <span class="figure muted">{count(turns)}</span>
                </button>
              ))}
              {!best && (
                <p class="menu-item muted">
                  {text ? "Press Enter to use this exact value" : "No values in this window"}
                </p>
              )}
            </>
          )}
        </Await>
      </div>
    </Form>
  );
}

function AddFilter({ onDone }: { onDone: () => void }) {
  const [name, setName] = useState<Name | undefined>(undefined);
  if (name) {
    const pick = (value: string) => {
      setParams({ [name]: value });
      onDone();
    };
    return <Values name={name} onBack={() => setName(undefined)} onPick={pick} />;
  }
  return (
    <div class="menu-list">
      {FILTERS.map((each) => (
        <button type="button" class="menu-item" key={each} onClick={() => setName(each)}>
          {DIMENSIONS[each].label}
          <ChevronRight size={13} class="muted" />
        </button>
      ))}
    </div>
  );
}

/** The text search and exact filters that select turns. Children go at its far end. */
export function FilterBar({ children }: { children?: ComponentChildren }) {
  const trigger = (
    <>
      <ListFilter size={14} />
      Filter
    </>
  );
  return (
    <div class="row wrap">
      <SearchBox name="q" label="Search text, or field:value" />
      <Menu label="Add a filter" trigger={trigger}>
        {(close) => <AddFilter onDone={close} />}
      </Menu>
      {(Object.entries(filter.value) as [Name, string][]).map(([name, value]) => (
        <Chip key={name} name={name} label={DIMENSIONS[name].label}>
          {valueName(name, value)}
        </Chip>
      ))}
      {children && <div class="row wrap push">{children}</div>}
    </div>
  );
}
