import { Pencil, Plus, Trash2 } from "lucide-preact";
import { useState } from "preact/hooks";
import { get, post, remove } from "../../api/client";
import type { Schemas } from "../../api/types";
import { useAction } from "../../api/useAction";
import { useLoad } from "../../api/useLoad";
import { Badge } from "../../components/Badge";
import { Card } from "../../components/Card";
import { IconButton, SearchBox } from "../../components/Controls";
import { Await, Banner, ErrorBanner, Placeholder } from "../../components/Feedback";
import { type Column, figureColumn, Table } from "../../components/Table";
import { Name, Time } from "../../components/Text";
import { count, decimal, integer } from "../../format/number";
import { money } from "../../state/collector";
import { param, setParams } from "../../state/location";
import { pageHref, windowParams } from "../../state/scope";
import { can } from "../../state/session";
import { ALL_TIME } from "../../state/windows";
import { NOT_SET } from "../../views/dimensions";
import { unitLabel } from "../trace/CostLines";
import { keyOf, PriceDialog, RATES } from "./PriceDialog";

type Override = Schemas["Override"];
type Unpriced = Schemas["UnpricedModel"];
type Approximate = Schemas["UnpricedModels"]["approximate"][number];
type Edit = (draft: Override, replaces?: Override) => void;

function rateColumns<T>(rates: (row: T) => Schemas["Rates"] | undefined): Column<T>[] {
  return RATES.map(({ name, label }, index) => ({
    title: label,
    numeric: true,
    secondary: index > 1,
    cell: (row) => {
      const rate = rates(row)?.[name];
      return rate === undefined ? (
        <Name value={undefined} />
      ) : (
        `$${rate.replace(/^(\d+)(?:\.(\d?))?$/, (_, whole, tenth = "0") => `${whole}.${tenth}0`)}`
      );
    },
  }));
}

function ApproximateModels({ models, edit }: { models: Approximate[]; edit: Edit }) {
  const columns: Column<Approximate>[] = [
    { title: "Model", main: true, cell: ({ model }) => <Name value={model} /> },
    { title: "Provider", secondary: true, cell: ({ provider }) => <Name value={provider} /> },
    {
      title: "Why",
      cell: ({ approximate }) =>
        approximate.map(({ name, sentence }) => (
          <Badge key={name} tone="warn" title={sentence}>
            {name.replaceAll("_", " ")}
          </Badge>
        )),
    },
    figureColumn("Calls", (row) => row.approximate_calls, count),
    figureColumn("At stake", (row) => decimal(row.approximate_cost_usd), money),
    {
      title: "Remedy",
      need: "owner",
      numeric: true,
      cell: ({ model, approximate }) =>
        approximate.every(({ name }) => name === "summed_calls") ? (
          <span class="muted">Report each call</span>
        ) : (
          <button type="button" class="button small" onClick={() => edit({ model })}>
            Set price
          </button>
        ),
    },
  ];
  if (models.length === 0) return null;
  return (
    <Card title="Approximate costs" subtitle="in all history" note="Totals include these, and are marked ≈." flush>
      <Table label="Approximate costs" columns={columns} rows={models} />
    </Card>
  );
}

function UnpricedModels({ edit }: { edit: Edit }) {
  const loaded = useLoad(() => get("/pricing/unpriced"));
  const columns: Column<Unpriced>[] = [
    { title: "Model", main: true, cell: ({ model }) => <Name value={model || NOT_SET} /> },
    { title: "Provider", secondary: true, cell: ({ provider }) => <Name value={provider} /> },
    figureColumn("Calls", (row) => row.unpriced_calls, count),
    figureColumn("In", (row) => (row.reason === "no_price" ? row.input_tokens : undefined), count, true),
    figureColumn("Out", (row) => (row.reason === "no_price" ? row.output_tokens : undefined), count, true),
    { title: "Last seen", numeric: true, secondary: true, cell: ({ last }) => <Time value={last} /> },
    {
      title: "Remedy",
      need: "owner",
      numeric: true,
      cell: ({ model, reason }) =>
        reason === "no_price" && model ? (
          <button type="button" class="button small" onClick={() => edit({ model })}>
            Set price
          </button>
        ) : (
          <span class="muted">{model ? "Report token usage" : "Report the model"}</span>
        ),
    },
  ];
  const href = ({ model, provider }: Unpriced) => pageHref("/traces", { model, provider, ...windowParams(ALL_TIME) });
  return (
    <>
      <Card
        title="Unpriced models"
        subtitle="in all history"
        note="No total includes these calls. Unknown is not free."
        flush
      >
        <Await loaded={loaded}>
          {({ models }) =>
            models.length > 0 ? (
              <Table label="Unpriced models" columns={columns} rows={models} href={href} />
            ) : (
              <Placeholder>No call lacks a price.</Placeholder>
            )
          }
        </Await>
      </Card>
      <ApproximateModels models={loaded.data?.approximate ?? []} edit={edit} />
    </>
  );
}

function termsOf({ alias_of, service_tier, host, discount_percent, unit_rates = {} }: Override): string {
  return [
    alias_of && `priced as ${alias_of}`,
    service_tier && `on ${service_tier}`,
    host && `at ${host}`,
    discount_percent && `${discount_percent}% off`,
    ...Object.entries(unit_rates).map(([unit, rate]) => `${unitLabel(unit)} $${rate}`),
  ]
    .filter(Boolean)
    .join(", ");
}

function OwnPrices({ edit }: { edit: Edit }) {
  const { error, run } = useAction();
  const [removed, setRemoved] = useState<Override | undefined>(undefined);
  const discard = (override: Override) =>
    run(() => remove("/pricing/overrides", keyOf(override)).then(() => setRemoved(override)));
  const undo = (override: Override) =>
    run(() => post("/pricing/overrides", override).then(() => setRemoved(undefined)));

  const columns: Column<Override>[] = [
    {
      title: "Model",
      main: true,
      cell: (override) => (
        <>
          <Name value={override.model} /> <span class="muted">{termsOf(override)}</span>
        </>
      ),
    },
    { title: "Provider", secondary: true, cell: ({ provider }) => provider ?? <span class="muted">any</span> },
    { title: "From", secondary: true, cell: ({ from }) => from ?? <span class="muted">always</span> },
    ...rateColumns<Override>((override) => override),
    {
      title: "Change",
      need: "owner",
      numeric: true,
      cell: (override) =>
        override.read_only ? (
          <Badge title="Set in the collector's config">config</Badge>
        ) : (
          <>
            <IconButton icon={Pencil} label={`Edit ${override.model}`} onClick={() => edit(override, override)} />
            <IconButton icon={Trash2} label={`Remove ${override.model}`} onClick={() => discard(override)} />
          </>
        ),
    },
  ];
  const add = can("owner") && (
    <button type="button" class="button small primary" onClick={() => edit({ model: "" })}>
      <Plus size={13} />
      Add a price
    </button>
  );
  return (
    <>
      <ErrorBanner error={error} />
      {removed && (
        <Banner tone="info">
          Removed the price of {removed.model}.{" "}
          <button type="button" class="link" onClick={() => undo(removed)}>
            Undo
          </button>
        </Banner>
      )}
      <Card
        title="Your prices"
        subtitle="USD for a million tokens"
        note="They win over the catalogue, and apply to history at once."
        actions={add}
        flush
      >
        <Await loaded={useLoad(() => get("/pricing/overrides"))}>
          {({ overrides }) =>
            overrides.length > 0 ? (
              <Table label="Your prices" columns={columns} rows={overrides} />
            ) : (
              <Placeholder>None yet. Add a negotiated rate, a local model or a deployment's name.</Placeholder>
            )
          }
        </Await>
      </Card>
    </>
  );
}

function Catalogue({ edit }: { edit: Edit }) {
  const q = param("find");
  const loaded = useLoad(() => get("/pricing/models", { q, limit: 25 }), q);
  const columns: Column<Schemas["CatalogueModel"]>[] = [
    { title: "Model", main: true, cell: ({ model }) => <Name value={model} /> },
    { title: "Provider", secondary: true, cell: ({ provider }) => provider },
    ...rateColumns<Schemas["CatalogueModel"]>(({ rates }) => rates),
    {
      title: "Change",
      need: "owner",
      numeric: true,
      cell: ({ model, provider, rates }) => (
        <IconButton icon={Pencil} label={`Override ${model}`} onClick={() => edit({ model, provider, ...rates })} />
      ),
    },
  ];
  const about = loaded.data && `${integer(loaded.data.model_count)} models`;
  return (
    <Card
      title="Catalogue"
      subtitle={about}
      note="Today's base rates. Long-context tiers and earlier prices apply by themselves."
      actions={<SearchBox name="find" label="Find a model" />}
      flush
    >
      <Await loaded={loaded}>
        {({ models }) =>
          models.length > 0 ? (
            <Table label="Catalogue" columns={columns} rows={models} />
          ) : (
            <Placeholder>No model has that name.</Placeholder>
          )
        }
      </Await>
    </Card>
  );
}

export function Prices() {
  const [editing, setEditing] = useState<{ draft: Override; replaces?: Override } | undefined>(undefined);
  const linked = param("price");
  const open = editing ?? (linked === undefined ? undefined : { draft: { model: linked } });
  const edit: Edit = (draft, replaces) => setEditing({ draft, replaces });

  function close(): void {
    setEditing(undefined);
    setParams({ price: undefined }, { replace: true });
  }

  return (
    <>
      <UnpricedModels edit={edit} />
      <OwnPrices edit={edit} />
      <Catalogue edit={edit} />
      {open && can("owner") && <PriceDialog {...open} onClose={close} />}
    </>
  );
}
