import { Pencil, Plus, Undo2 } from "lucide-preact";
import { useState } from "preact/hooks";
import { post, remove } from "../../api/client";
import type { Schemas } from "../../api/types";
import { useAction } from "../../api/useAction";
import { Badge } from "../../components/Badge";
import { Card } from "../../components/Card";
import { IconButton, SearchBox } from "../../components/Controls";
import { ErrorBanner, Placeholder } from "../../components/Feedback";
import { Field, Form, type Values } from "../../components/Form";
import { Dialog } from "../../components/Overlay";
import { type Column, Table } from "../../components/Table";
import { currencies } from "../../state/collector";
import { param } from "../../state/location";
import { can } from "../../state/session";

type Currency = Schemas["Currency"];

async function apply(change: Promise<Schemas["Currencies"]>): Promise<void> {
  currencies.value = await change;
}

function CurrencyDialog({ draft, onClose }: { draft: Partial<Currency>; onClose: () => void }) {
  const { busy, error, run } = useAction();
  const save = ({ code = "", symbol, rate = "" }: Values) =>
    run(() => apply(post("/pricing/currencies", { code, symbol, rate })).then(onClose));
  return (
    <Dialog title={draft.code ? `Edit ${draft.code}` : "Add a currency"} onClose={onClose}>
      <Form onSubmit={save}>
        <div class="fields narrow">
          <Field
            label="Code"
            name="code"
            error={error}
            required
            readOnly={Boolean(draft.code)}
            autofocus={!draft.code}
            defaultValue={draft.code}
          />
          <Field label="Symbol" name="symbol" error={error} required defaultValue={draft.symbol} />
          <Field
            label="Units for one USD"
            name="rate"
            error={error}
            required
            inputMode="decimal"
            autofocus={Boolean(draft.code)}
            defaultValue={draft.rate}
          />
        </div>
        <ErrorBanner error={error} />
        <div class="row">
          <button type="button" class="button push" onClick={onClose}>
            Cancel
          </button>
          <button type="submit" class="button primary" disabled={busy}>
            Save currency
          </button>
        </div>
      </Form>
    </Dialog>
  );
}

export function Currencies() {
  const [draft, setDraft] = useState<Partial<Currency> | undefined>(undefined);
  const { error, run } = useAction();
  if (!currencies.value) return <Placeholder>The collector has not sent its currencies.</Placeholder>;
  const { active, rates_date, currencies: all } = currencies.value;
  const wanted = (param("currency") ?? "").toLowerCase();
  const rows = all.filter(({ code, name = "" }) => `${code} ${name}`.toLowerCase().includes(wanted));

  const columns: Column<Currency>[] = [
    {
      title: "Currency",
      main: true,
      cell: ({ code, name }) => (
        <>
          <strong>{code}</strong> <span class="muted">{name}</span>
        </>
      ),
    },
    { title: "Symbol", secondary: true, cell: ({ symbol }) => <bdi>{symbol}</bdi> },
    { title: "For one USD", numeric: true, cell: ({ rate }) => rate },
    {
      title: "Rate",
      secondary: true,
      cell: (currency) =>
        currency.default ? <span class="muted">default of {rates_date}</span> : <Badge tone="accent">yours</Badge>,
    },
    {
      title: "Display",
      cell: ({ code }) =>
        code === active ? (
          <Badge tone="good">in use</Badge>
        ) : (
          can("owner") && (
            <button
              type="button"
              class="button small"
              onClick={() => run(() => apply(post("/pricing/currencies/active", { code })))}
            >
              Use {code}
            </button>
          )
        ),
    },
    {
      title: "Change",
      need: "owner",
      numeric: true,
      cell: (currency) =>
        currency.code !== "USD" && (
          <>
            {!currency.default && (
              <IconButton
                icon={Undo2}
                label={`Reset ${currency.code}`}
                onClick={() => run(() => apply(remove("/pricing/currencies", { code: currency.code })))}
              />
            )}
            <IconButton icon={Pencil} label={`Edit ${currency.code}`} onClick={() => setDraft(currency)} />
          </>
        ),
    },
  ];
  const actions = (
    <>
      <SearchBox name="currency" label="Find a currency" />
      {can("owner") && (
        <button type="button" class="button primary" onClick={() => setDraft({})}>
          <Plus size={13} />
          Add a currency
        </button>
      )}
    </>
  );
  return (
    <>
      <ErrorBanner error={error} />
      <Card title="Currencies" subtitle="for display; files, exports and the API stay in USD" actions={actions} flush>
        {rows.length > 0 ? (
          <Table label="Currencies" columns={columns} rows={rows} rowKey={({ code }) => code} />
        ) : (
          <Placeholder>No currency has that name.</Placeholder>
        )}
      </Card>
      {draft && <CurrencyDialog draft={draft} onClose={() => setDraft(undefined)} />}
    </>
  );
}
