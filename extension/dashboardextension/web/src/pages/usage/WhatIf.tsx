import { Scale } from "lucide-preact";
import { get } from "../../api/client";
import type { Schemas } from "../../api/types";
import { useLoad } from "../../api/useLoad";
import { Card } from "../../components/Card";
import { costReading } from "../../components/Cost";
import { Empty } from "../../components/Empty";
import { Await } from "../../components/Feedback";
import { Field, Form } from "../../components/Form";
import { Kpi, Kpis } from "../../components/Kpi";
import { type Column, figureColumn, Table } from "../../components/Table";
import { Name } from "../../components/Text";
import { count, decimal, type Figure, plural } from "../../format/number";
import { money } from "../../state/collector";
import { param, setParams } from "../../state/location";
import { scope, scopeKey, selection, turnsHref } from "../../state/scope";
import { CALLS } from "../../views/catalog/common";
import { CALL_FEED } from "../../views/feeds";
import { NoRows } from "../../views/LedgerView";
import { ModelField } from "../pricing/PriceDialog";

type Row = Schemas["WhatIfModel"];

function signed(usd: Figure): string {
  return `${usd != null && usd > 0 ? "+" : ""}${money(usd)}`;
}

function difference({ cost_usd, hypothetical_cost_usd }: Row): Figure {
  return cost_usd === null || hypothetical_cost_usd === null
    ? undefined
    : Number(hypothetical_cost_usd) - Number(cost_usd);
}

const COLUMNS: Column<Row>[] = [
  { title: "Model", main: true, rank: ({ model }) => model, cell: ({ model }) => <Name value={model} /> },
  { title: "Provider", secondary: true, cell: ({ provider }) => <Name value={provider} /> },
  figureColumn("Calls", (row) => row.model_calls, count, true),
  figureColumn("Actual", (row) => decimal(row.cost_usd), money),
  figureColumn("What if", (row) => decimal(row.hypothetical_cost_usd), money),
  figureColumn("Difference", difference, signed, true),
];

function Comparison({ model, provider }: { model: string; provider: string | undefined }) {
  const request = { ...selection(scope.value), target_model: model, target_provider: provider };
  return (
    <Await loaded={useLoad(() => get("/usage/what-if", request), [scopeKey.value, model, provider])}>
      {({ actual, hypothetical, difference_usd, model_calls, models, target_model }) =>
        model_calls === 0 ? (
          <NoRows rows={CALLS} feed={CALL_FEED} />
        ) : (
          <>
            <Kpis count={3}>
              <Kpi label="Actual cost" reading={{ detail: plural(model_calls, "call"), ...costReading(actual) }} />
              <Kpi
                label="What if"
                reading={{ detail: `at the prices of ${target_model}`, ...costReading(hypothetical) }}
              />
              <Kpi
                label="Difference"
                reading={{ text: signed(decimal(difference_usd)), detail: "over the calls that have both prices" }}
              />
            </Kpis>
            <Card
              title="By model"
              subtitle="the same token counts; another model would count and answer differently"
              flush
            >
              <Table
                label="By model"
                columns={COLUMNS}
                rows={models}
                sortParam="order"
                href={(row) => turnsHref({ model: row.model, provider: row.provider })}
              />
            </Card>
          </>
        )
      }
    </Await>
  );
}

export function WhatIf() {
  const model = param("target_model");
  const provider = param("target_provider");
  return (
    <>
      <Form
        key={`${model} ${provider}`}
        class="card inline-form"
        onSubmit={({ target_model, target_provider }) => setParams({ target_model, target_provider })}
      >
        <ModelField label="Price the selected calls as" name="target_model" initial={model} />
        <Field label="Of provider" name="target_provider" placeholder="Any" defaultValue={provider} />
        <button type="submit" class="button primary">
          Compare
        </button>
      </Form>
      {model ? (
        <Comparison model={model} provider={provider} />
      ) : (
        <Empty
          icon={Scale}
          title="What would another model cost?"
          text="Choose calls with the window and the filters, and name a model. Their tokens are priced again at its rates."
        />
      )}
    </>
  );
}
