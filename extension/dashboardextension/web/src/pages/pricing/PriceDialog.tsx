import { useId, useState } from "preact/hooks";
import { get, post, remove } from "../../api/client";
import type { Schemas } from "../../api/types";
import { useAction } from "../../api/useAction";
import { useLoad } from "../../api/useLoad";
import { Segmented } from "../../components/Controls";
import { ErrorBanner } from "../../components/Feedback";
import { Field, Form, type Values } from "../../components/Form";
import { Dialog } from "../../components/Overlay";
import { integer } from "../../format/number";
import { unitLabel } from "../trace/CostLines";

type Override = Schemas["Override"];

export const RATES = [
  { name: "input_per_million", label: "Input" },
  { name: "output_per_million", label: "Output" },
  { name: "cache_read_per_million", label: "Cache read" },
  { name: "cache_write_per_million", label: "Cache write" },
  { name: "per_request", label: "Per request" },
] as const;

const KINDS = [
  { id: "rates", label: "Rates" },
  { id: "alias", label: "Same as another model" },
  { id: "free", label: "Free" },
  { id: "discount", label: "Discount" },
] as const;

/** A field for a model's name that suggests the catalogue's. */
export function ModelField({
  label,
  name,
  initial = "",
  error,
}: {
  label: string;
  name: string;
  initial?: string;
  error?: Error;
}) {
  const list = useId();
  const [text, setText] = useState(initial);
  const models = useLoad(() => get("/pricing/models", { q: text, limit: 30 }), text).data?.models ?? [];
  return (
    <>
      <Field
        label={label}
        name={name}
        error={error}
        list={list}
        required
        value={text}
        onInput={(event) => setText(event.currentTarget.value)}
      />
      <datalist id={list}>
        {[...new Set(models.map(({ model }) => model))].map((model) => (
          <option key={model} value={model} />
        ))}
      </datalist>
    </>
  );
}

export function keyOf({ model, provider, service_tier, host, from }: Override) {
  return { model, provider, service_tier, host, from };
}

const UNIT_FIELD = "unit_rates.";

function UnitRates({ rates = {}, error }: { rates?: Override["unit_rates"]; error?: Error }) {
  const units = useLoad(() => get("/pricing/models", { limit: 1 })).data?.units;
  // Until the list has come, the rates that are set still go with the form.
  const shown = units ?? Object.keys(rates).map((name) => ({ name, per: undefined }));
  return (
    <details class="fold" open={Object.keys(rates).length > 0}>
      <summary>Other units</summary>
      <div class="fields">
        {shown.map(({ name, per }) => (
          <Field
            key={name}
            label={unitLabel(name)}
            name={UNIT_FIELD + name}
            error={error}
            inputMode="decimal"
            placeholder={per === undefined ? "" : `USD for ${integer(per)}`}
            defaultValue={rates[name]}
          />
        ))}
      </div>
    </details>
  );
}

function overrideOf(values: Values): Override {
  const given = Object.entries(values).flatMap(([name, value]) => (value ? [[name, value] as const] : []));
  const units = given.flatMap(([name, rate]) =>
    name.startsWith(UNIT_FIELD) ? [[name.slice(UNIT_FIELD.length), rate]] : [],
  );
  return {
    ...Object.fromEntries(given.filter(([name]) => !name.startsWith(UNIT_FIELD))),
    model: values.model ?? "",
    unit_rates: units.length > 0 ? Object.fromEntries(units) : undefined,
  };
}

/** Sets a price. `replaces` is the saved one that is being edited. */
export function PriceDialog({
  draft,
  replaces,
  onClose,
}: {
  draft: Override;
  replaces?: Override;
  onClose: () => void;
}) {
  const [kind, setKind] = useState<(typeof KINDS)[number]["id"]>(
    draft.alias_of ? "alias" : draft.discount_percent ? "discount" : "rates",
  );
  const { busy, error, run } = useAction();

  const save = (values: Values) =>
    run(async () => {
      const free = kind === "free" && { input_per_million: "0", output_per_million: "0" };
      const override = overrideOf({ ...values, ...free });
      await post("/pricing/overrides", override);
      const moved = replaces && JSON.stringify(keyOf(replaces)) !== JSON.stringify(keyOf(override));
      if (moved) await remove("/pricing/overrides", keyOf(replaces));
      onClose();
    });

  return (
    <Dialog title={replaces ? "Edit a price" : "Set a price"} onClose={onClose}>
      <Form onSubmit={save}>
        <Field
          label="Model"
          name="model"
          error={error}
          required
          defaultValue={draft.model}
          autofocus={!draft.model}
          help="As your spans name it."
        />
        <div>
          <Segmented label="Kind of price" choices={KINDS} value={kind} onChange={setKind} />
        </div>
        {kind === "rates" && (
          <>
            <div class="fields narrow">
              {RATES.map(({ name, label }, index) => (
                <Field
                  key={name}
                  label={label}
                  name={name}
                  error={error}
                  inputMode="decimal"
                  autofocus={index === 0 && Boolean(draft.model)}
                  defaultValue={draft[name]}
                />
              ))}
            </div>
            <p class="field-help">
              US dollars for a million tokens, and for one request. An empty cache rate is the input rate. To change
              only other units, leave these empty.
            </p>
          </>
        )}
        {kind === "alias" && (
          <div class="fields">
            <ModelField label="Priced as" name="alias_of" initial={draft.alias_of} error={error} />
            <Field
              label="Of provider"
              name="alias_provider"
              error={error}
              placeholder="Any"
              defaultValue={draft.alias_provider}
            />
          </div>
        )}
        {kind === "discount" && (
          <Field
            label="Percent off list prices"
            name="discount_percent"
            error={error}
            inputMode="decimal"
            required
            defaultValue={draft.discount_percent}
            help="With * as the model, it is for all of a provider's."
          />
        )}
        {kind !== "free" && <UnitRates rates={draft.unit_rates} error={error} />}
        {kind === "free" && (
          <p class="muted">For a model that you host yourself. Its calls cost 0 and no longer count as unpriced.</p>
        )}
        <div class="fields">
          <Field
            label="Only for provider"
            name="provider"
            error={error}
            placeholder="Any"
            defaultValue={draft.provider}
          />
          <Field
            label="Only on tier"
            name="service_tier"
            error={error}
            placeholder="Any"
            defaultValue={draft.service_tier}
          />
          <Field label="Only at host" name="host" error={error} placeholder="Any" defaultValue={draft.host} />
          <Field
            label="From"
            name="from"
            error={error}
            type="date"
            defaultValue={draft.from}
            help="UTC. Empty means all history."
          />
        </div>
        <ErrorBanner error={error} />
        <div class="row">
          <button type="button" class="button push" onClick={onClose}>
            Cancel
          </button>
          <button type="submit" class="button primary" disabled={busy}>
            Save price
          </button>
        </div>
      </Form>
    </Dialog>
  );
}
