import { useRef, useState } from "preact/hooks";
import { post } from "../../api/client";
import type { Schemas } from "../../api/types";
import { useAction } from "../../api/useAction";
import { Card } from "../../components/Card";
import { Segmented } from "../../components/Controls";
import { Banner, ErrorBanner } from "../../components/Feedback";
import { Field, Form, type Values } from "../../components/Form";
import { FilterBox } from "../../filter/FilterBox";
import { Results } from "./Results";

type Evaluator = Schemas["Evaluator"];
type Check = Schemas["EvaluatorCheck"];

const KINDS = [
  { id: "pattern", label: "Pattern" },
  { id: "json", label: "JSON" },
  { id: "condition", label: "Condition" },
  { id: "tools", label: "Tools" },
  { id: "judge", label: "Judge" },
] as const;

const SCOPES = [
  { id: "turn", label: "Each turn" },
  { id: "conversation", label: "Each conversation" },
] as const;

function Area({ label, name, value }: { label: string; name: string; value: string | undefined }) {
  return (
    <label class="field">
      <span class="field-label">{label}</span>
      <textarea class="input" name={name} rows={4} spellcheck={false} defaultValue={value} />
    </label>
  );
}

function JudgeFields({ check, list }: { check: Check; list: Schemas["Evaluators"] }) {
  const ready = new Map(Object.entries(list.ready_prompts));
  const isOwn = check.prompt !== undefined && !ready.has(check.prompt);
  const [prompt, setPrompt] = useState(isOwn ? "" : (check.prompt ?? "relevance"));
  if (list.judges.length === 0) {
    return <Banner tone="info">Name a model under the dashboard's judges, in the collector's config.</Banner>;
  }
  return (
    <>
      <div class="row wrap">
        <select class="input" name="judge" aria-label="Judge">
          {list.judges.map(({ name, model }) => (
            <option key={name} value={name} selected={name === check.judge}>
              {name}: {model}
            </option>
          ))}
        </select>
        <select
          class="input"
          name="ready"
          aria-label="Question"
          value={prompt}
          onChange={(event) => setPrompt(event.currentTarget.value)}
        >
          {[...ready.keys()].map((name) => (
            <option key={name} value={name}>
              {name.replace("_", " ")}
            </option>
          ))}
          <option value="">your own</option>
        </select>
      </div>
      {prompt ? (
        <p class="muted">{ready.get(prompt)}</p>
      ) : (
        <Area label="Your question, with what 0 and 1 mean" name="prompt" value={isOwn ? check.prompt : ""} />
      )}
    </>
  );
}

function CheckFields({ check, list, error }: { check: Check; list: Schemas["Evaluators"]; error: Error | undefined }) {
  switch (check.kind) {
    case "pattern":
      return (
        <>
          <Field
            label="The answer matches"
            name="pattern"
            placeholder="(?i)sorry"
            defaultValue={check.pattern}
            error={error}
          />
          <label class="row">
            <input type="checkbox" name="absent" defaultChecked={check.absent} /> It passes when it does not match
          </label>
        </>
      );
    case "json":
      return (
        <Area
          label="A JSON Schema of the answer, or nothing for any JSON"
          name="schema"
          value={check.schema === undefined ? "" : JSON.stringify(check.schema, null, 2)}
        />
      );
    case "condition":
      return (
        <Field
          label="An OTTL condition"
          name="condition"
          placeholder="turn.tool_calls < 10"
          defaultValue={check.condition}
          error={error}
        />
      );
    case "tools":
      return (
        <Field
          label="Tools that must be called"
          name="tools"
          help="With commas between them"
          defaultValue={check.tools?.join(", ")}
          error={error}
        />
      );
    case "judge":
      return <JudgeFields check={check} list={list} />;
  }
}

function parsedSchema(text: string | undefined): unknown {
  try {
    return text && JSON.parse(text);
  } catch (thrown) {
    throw new Error(`The schema is not JSON: ${thrown}`);
  }
}

function checkOf(
  kind: Check["kind"],
  { pattern, absent, schema, condition, tools, judge, ready, prompt }: Values,
): Check {
  return {
    kind,
    pattern,
    absent: absent ? true : undefined,
    schema: parsedSchema(schema),
    condition,
    tools: tools?.split(",").flatMap((name) => name.trim() || []),
    judge,
    prompt: ready ?? prompt,
  };
}

interface Props {
  list: Schemas["Evaluators"];
  /** Absent for a new one. */
  saved: Evaluator | undefined;
  onClose: (name?: string) => void;
}

export function Editor({ list, saved, onClose }: Props) {
  const [kind, setKind] = useState(saved?.check.kind ?? "pattern");
  const [scope, setScope] = useState(saved?.scope ?? "turn");
  const [filter, setFilter] = useState(saved?.filter ?? "");
  const [trial, setTrial] = useState<Schemas["Evaluation"][] | undefined>(undefined);
  const saves = useRef(false);
  const { busy, error, run } = useAction();

  async function submit(values: Values): Promise<void> {
    const definition: Evaluator = {
      name: values.name ?? "",
      filter,
      scope,
      sample_rate: Number(values.sample_rate ?? 100) / 100,
      quiet_seconds: values.quiet_seconds === undefined ? undefined : Number(values.quiet_seconds),
      paused: saved?.paused,
      check: checkOf(kind, values),
    };
    if (!saves.current) return setTrial((await post("/evaluators/try", definition)).results);
    if (!saved && list.evaluators.some((other) => other.definition.name === definition.name)) {
      throw new Error(`There is an evaluator named ${definition.name} already.`);
    }
    await post("/evaluators", definition);
    onClose(definition.name);
  }

  function asks(toSave: boolean) {
    return () => {
      saves.current = toSave;
    };
  }

  return (
    <>
      <Card title={saved ? `Change ${saved.name}` : "New evaluator"}>
        <Form onSubmit={(values) => run(() => submit(values))}>
          <div class="row wrap">
            <Field
              label="Name of the score"
              name="name"
              required
              readOnly={Boolean(saved)}
              defaultValue={saved?.name}
              error={error}
            />
            <Field
              label="Sample, in %"
              name="sample_rate"
              type="number"
              min={0.01}
              max={100}
              step="any"
              defaultValue={String(Number((100 * (saved?.sample_rate ?? 1)).toFixed(4)))}
            />
            <Field
              label="Quiet for, in seconds"
              name="quiet_seconds"
              type="number"
              min={0}
              placeholder={scope === "turn" ? "15" : "600"}
              defaultValue={saved?.quiet_seconds?.toString()}
              error={error}
            />
          </div>
          <FilterBox label="Which turns" placeholder="All turns, or a filter" value={filter} onChange={setFilter} />
          <div class="row wrap">
            <Segmented label="What is scored" choices={SCOPES} value={scope} onChange={setScope} />
            <Segmented label="Check" choices={KINDS} value={kind} onChange={setKind} />
          </div>
          <CheckFields key={kind} check={{ ...saved?.check, kind }} list={list} error={error} />
          <ErrorBanner error={error} />
          <div class="row wrap">
            <button type="submit" class="button" disabled={busy} onClick={asks(false)}>
              Try on the newest ten
            </button>
            <button type="submit" class="button primary" disabled={busy} onClick={asks(true)}>
              Save
            </button>
            <button type="button" class="button quiet" onClick={() => onClose(saved?.name)}>
              Cancel
            </button>
          </div>
        </Form>
      </Card>
      {trial && (
        <Card title="Trial" subtitle="no score was stored" flush>
          <Results label="Trial" results={trial} />
        </Card>
      )}
    </>
  );
}
