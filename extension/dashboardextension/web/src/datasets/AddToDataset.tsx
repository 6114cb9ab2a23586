import { ListPlus } from "lucide-preact";
import { useState } from "preact/hooks";
import { get, post } from "../api/client";
import type { Schemas, Turn } from "../api/types";
import { useAction } from "../api/useAction";
import { useLoad } from "../api/useLoad";
import { Banner, ErrorBanner } from "../components/Feedback";
import { Field, Form, type Values } from "../components/Form";
import { Dialog } from "../components/Overlay";
import { count, plural } from "../format/number";
import { preference } from "../state/preference";
import { scope, selection } from "../state/scope";
import { can, isNarrow } from "../state/session";

const lastDataset = preference("dataset", (stored) => (typeof stored === "string" ? stored : ""));

export function describeAdded({ added, replaced, skipped, cut }: Schemas["CasesAdded"]): string {
  return [
    `Added ${plural(added, "case")}.`,
    replaced > 0 && `Updated ${count(replaced)}.`,
    skipped > 0 && `Passed over ${plural(skipped, "turn")} with no question.`,
    cut > 0 && `Masking may have cut the text of ${count(cut)}.`,
  ]
    .filter(Boolean)
    .join(" ");
}

function AddDialog({ turn, onClose }: { turn?: Turn; onClose: () => void }) {
  const known = useLoad(() => get("/datasets")).data?.datasets ?? [];
  const [result, setResult] = useState<Schemas["CasesAdded"] | undefined>(undefined);
  const action = useAction();

  async function add({ dataset = "", expected }: Values): Promise<void> {
    const selected = turn ? { filter: `trace_id:${turn.trace_id}` } : selection(scope.value);
    setResult(await post("/datasets/turns", { expected }, { ...selected, dataset }));
    lastDataset.set(dataset);
  }

  return (
    <Dialog title={turn ? "Add the turn to a dataset" : "Add the selected turns to a dataset"} onClose={onClose}>
      <Form onSubmit={(values) => action.run(() => add(values))}>
        <Field
          label="Dataset"
          name="dataset"
          help="A new name makes a new one."
          list="dataset-names"
          defaultValue={lastDataset.current.value}
          error={action.error}
          required
        />
        <datalist id="dataset-names">
          {known.map(({ name }) => (
            <option key={name} value={name} />
          ))}
        </datalist>
        <Field label="Expected answer" name="expected" help="What a right answer says. It may be left out." />
        <ErrorBanner error={action.error} />
        {result && <Banner tone={result.added + result.replaced > 0 ? "info" : "warn"}>{describeAdded(result)}</Banner>}
        <button type="submit" class="button primary" disabled={action.busy}>
          Add
        </button>
      </Form>
    </Dialog>
  );
}

/** Adds one turn, or else those that the page selects. */
export function AddToDataset({ turn }: { turn?: Turn }) {
  const [open, setOpen] = useState(false);
  if (!can("editor") || isNarrow()) return null;
  return (
    <>
      <button type="button" class="button small" onClick={() => setOpen(true)}>
        <ListPlus size={13} />
        {turn ? "To a dataset" : "Add the selected turns"}
      </button>
      {open && <AddDialog turn={turn} onClose={() => setOpen(false)} />}
    </>
  );
}
