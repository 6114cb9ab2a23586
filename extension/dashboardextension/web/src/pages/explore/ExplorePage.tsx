import { ChevronDown, X } from "lucide-preact";
import { useLoad } from "../../api/useLoad";
import { Card } from "../../components/Card";
import { type Choice, CopyButton, IconButton, Segmented } from "../../components/Controls";
import { CutAttributes, TotalDoubts } from "../../components/Doubts";
import { Await } from "../../components/Feedback";
import { FilterBar } from "../../components/FilterBar";
import { Menu } from "../../components/Overlay";
import { FieldPicker } from "../../filter/FieldPicker";
import { type FieldInfo, useFields } from "../../filter/fields";
import { linkTo, viewAddress } from "../../filter/SavedViews";
import { sum } from "../../format/number";
import { setParams } from "../../state/location";
import { scope, scopeKey } from "../../state/scope";
import { traitsOf } from "../../views/dimensions";
import { TURN_FEED } from "../../views/feeds";
import { NoRows } from "../../views/LedgerView";
import { overTime, query } from "../../views/ledger";
import { Panel } from "../../views/Sections";
import { askedQuestion, FORMS, type Question, SOURCES } from "./choices";
import { Groups, remarkOn } from "./Groups";

const MAX_GROUPS = 1000;

function Select({
  label,
  name,
  value,
  choices,
}: {
  label: string;
  name: string;
  value: string;
  choices: readonly Choice[];
}) {
  return (
    <select
      class="input"
      aria-label={label}
      value={value}
      onChange={(event) => setParams({ [name]: event.currentTarget.value })}
    >
      {choices.map(({ id, label }) => (
        <option key={id} value={id}>
          {label}
        </option>
      ))}
    </select>
  );
}

interface GroupByProps {
  label: string;
  /** The parameter of the address that keeps the field. */
  name: string;
  value: string | undefined;
  fields: FieldInfo[];
}

function GroupBy({ label, name, value, fields }: GroupByProps) {
  const choose = (field: string) => setParams({ [name]: field, rows: undefined, order: undefined });
  const trigger = (
    <>
      <span class="muted">{label}</span>
      <span class="truncate view-name">{value ?? "nothing"}</span>
      <ChevronDown size={13} />
    </>
  );
  return (
    <div class="row">
      <Menu label={label} trigger={trigger}>
        {(close) => (
          <FieldPicker
            label="Find a field"
            fields={fields.filter(({ type }) => type !== "number")}
            onPick={(field) => {
              choose(field);
              close();
            }}
          />
        )}
      </Menu>
      {value && <IconButton icon={X} label={`Do not group by ${value}`} onClick={() => choose("")} />}
    </div>
  );
}

function Answer({ question }: { question: Question }) {
  const { source, measure, by, form } = question;
  const rows = { source: source.id };
  const current = scope.value;
  const loaded = useLoad(
    () =>
      query(rows, current, {
        group_by: by.join() || undefined,
        order: measure.order ?? "count",
        limit: MAX_GROUPS,
        percentiles: true,
        ...measure.needs,
      }),
    scopeKey.value,
  );
  const what = measure.id === "count" ? source.label : `${measure.name} of ${source.label.toLowerCase()}`;
  const title = [what, by.map((field) => traitsOf(field).label).join(" and ")].filter(Boolean).join(" by ");

  return (
    <Await loaded={loaded}>
      {(result) => {
        const { total, groups } = result;
        if (total.count === 0) return <NoRows rows={rows} feed={{ ...TURN_FEED, noun: source.label.toLowerCase() }} />;
        const overlaps = (sum(groups.map((group) => group.count)) ?? 0) > total.count;
        const subtitle = [
          `over all: ${measure.format(measure.of(total))}`,
          remarkOn(measure, total),
          overlaps && "some are in several groups",
        ];
        const frame = { title, subtitle: subtitle.filter(Boolean).join(", "), note: "A click leads to the turns." };
        const chart = {
          ...frame,
          width: 12,
          measures: [measure],
          by: by[0],
          mark: measure.adds ? "bars" : "lines",
        } as const;
        return (
          <div class="explored stack">
            <CutAttributes turns={result.cut_turns} />
            {measure.sources?.includes("turns") && <TotalDoubts {...total} />}
            {form === "time" || by.length === 0 ? (
              <Panel spec={overTime(rows, chart)} scope={current} />
            ) : (
              <Card {...frame} flush>
                <Groups question={question} result={result} />
              </Card>
            )}
          </div>
        );
      }}
    </Await>
  );
}

function Explorer({ fields }: { fields: FieldInfo[] }) {
  const question = askedQuestion(fields);
  const { source, offered, measure, by, form } = question;
  const choices = offered.map(({ id, name }) => ({ id, label: name }));
  return (
    <>
      <div class="row wrap">
        <Select label="Measure" name="measure" value={measure.id} choices={choices} />
        <span class="muted">of</span>
        <Select label="Rows" name="rows" value={source.id} choices={SOURCES} />
        <GroupBy label="by" name="by" value={by[0]} fields={fields} />
        {by.length > 0 && form !== "time" && <GroupBy label="then by" name="then" value={by[1]} fields={fields} />}
        <span class="push" />
        {by.length > 0 && (
          <Segmented label="Show as" choices={FORMS} value={form} onChange={(as) => setParams({ as })} />
        )}
        <CopyButton text={() => linkTo(viewAddress())} label="Copy link" spelled />
      </div>
      <Answer key={JSON.stringify([source.id, measure.id, by])} question={question} />
    </>
  );
}

/** Any measure by any field. The address holds the whole question. */
export function ExplorePage() {
  return (
    <>
      <FilterBar />
      <Await loaded={useFields()}>{(known) => <Explorer fields={known?.fields ?? []} />}</Await>
    </>
  );
}
