import { ArrowDown, ArrowUp, Columns3, X } from "lucide-preact";
import { IconButton } from "../components/Controls";
import { Await } from "../components/Feedback";
import { Menu } from "../components/Overlay";
import { FieldPicker } from "../filter/FieldPicker";
import { type FieldInfo, useFields } from "../filter/fields";
import { chooseColumns, chosenColumns, MAIN_COLUMN, MAX_COLUMNS, OWN_COLUMNS, turnColumn } from "./columns";

/** The fields, after the columns that are no field. */
function offered(fields: FieldInfo[]): FieldInfo[] {
  const others = [...OWN_COLUMNS]
    .filter(([name]) => !fields.some((field) => field.name === name))
    .map(([name, { title }]): FieldInfo => {
      return { name, label: title, type: "number", source: "turns", values: [], value_count: 0 };
    });
  return [...others, ...fields].filter(({ name }) => !chosenColumns.value.includes(name));
}

function Chooser() {
  const loaded = useFields();
  const names = chosenColumns.value;
  const move = (name: string, to: number) =>
    chooseColumns(names.filter((other) => other !== name).toSpliced(Math.max(0, to), 0, name));

  return (
    <div class="menu-columns">
      <div class="stack">
        <ol class="menu-list" aria-label="Shown columns">
          {names.map((name, index) => {
            const { title } = turnColumn(name, loaded.data?.fields);
            return (
              <li class="menu-row row" key={name}>
                <span class="menu-item truncate">{title}</span>
                <IconButton icon={ArrowUp} label={`Move ${title} left`} onClick={() => move(name, index - 1)} />
                <IconButton icon={ArrowDown} label={`Move ${title} right`} onClick={() => move(name, index + 1)} />
                <IconButton
                  icon={X}
                  label={`Hide ${title}`}
                  disabled={name === MAIN_COLUMN}
                  onClick={() => chooseColumns(names.filter((other) => other !== name))}
                />
              </li>
            );
          })}
        </ol>
        <button type="button" class="button small" onClick={() => chooseColumns()}>
          Reset the columns
        </button>
      </div>
      {names.length < MAX_COLUMNS && (
        <Await loaded={loaded}>
          {(known) => (
            <FieldPicker
              label="Add a column"
              fields={offered(known?.fields ?? [])}
              onPick={(name) => chooseColumns([...names, name])}
            />
          )}
        </Await>
      )}
    </div>
  );
}

export function ColumnsMenu() {
  const trigger = (
    <>
      <Columns3 size={14} />
      Columns
    </>
  );
  return (
    <Menu label="Choose the columns" trigger={trigger} end wide>
      {() => <Chooser />}
    </Menu>
  );
}
