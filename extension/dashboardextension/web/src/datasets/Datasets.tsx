import { ListChecks, X } from "lucide-preact";
import { get, remove, url } from "../api/client";
import type { Schemas } from "../api/types";
import { useAction } from "../api/useAction";
import { useLoad } from "../api/useLoad";
import { Card } from "../components/Card";
import { DownloadLink, IconButton } from "../components/Controls";
import { Empty } from "../components/Empty";
import { Await, ErrorBanner } from "../components/Feedback";
import { type Column, figureColumn, Table } from "../components/Table";
import { Name } from "../components/Text";
import { count } from "../format/number";
import { here, param } from "../state/location";
import { can } from "../state/session";
import { turnHref } from "../turns/address";
import { AddToDataset } from "./AddToDataset";

type Listed = Schemas["Datasets"]["datasets"][number];
type Case = Schemas["DatasetCase"];

const FORMATS = { promptfoo: "promptfoo", pydantic: "Pydantic Evals", jsonl: "JSON Lines", csv: "CSV" } as const;

const DATASET_COLUMNS: Column<Listed>[] = [
  { title: "Dataset", main: true, cell: ({ name }) => name },
  figureColumn("Cases", ({ cases }) => cases, count),
];

function DatasetCases({ dataset, cases }: { dataset: string; cases: Case[] }) {
  const action = useAction();
  const columns: Column<Case>[] = [
    { title: "Input", main: true, wide: true, cell: ({ input }) => <Name value={input} /> },
    { title: "Expected", prose: true, cell: ({ expected }) => <Name value={expected} /> },
  ];
  if (can("editor")) {
    columns.push({
      title: "Remove",
      numeric: true,
      cell: ({ id }) => (
        <IconButton
          icon={X}
          label={`Remove ${id}`}
          onClick={() => action.run(() => remove("/datasets/cases", { dataset, id }))}
        />
      ),
    });
  }
  const downloads = Object.entries(FORMATS).map(([format, label]) => (
    <DownloadLink key={format} href={url("/datasets/export", { dataset, format: format as keyof typeof FORMATS })}>
      {label}
    </DownloadLink>
  ));
  return (
    <Card title={dataset} actions={downloads} flush>
      <ErrorBanner error={action.error} />
      <Table
        label="Cases"
        columns={columns}
        rows={cases}
        href={({ trace_id }) => trace_id && turnHref(trace_id)}
        fold={50}
      />
    </Card>
  );
}

async function load(wanted: string | undefined) {
  const { datasets } = await get("/datasets");
  const open = datasets.find(({ name }) => name === wanted) ?? datasets[0];
  const cases = open ? (await get("/datasets/cases", { dataset: open.name })).cases : [];
  return { datasets, open, cases };
}

export function Datasets() {
  const wanted = param("dataset");
  return (
    <>
      <div class="row">
        <AddToDataset />
      </div>
      <Await loaded={useLoad(() => load(wanted), wanted)}>
        {({ datasets, open, cases }) => {
          if (!open) {
            const text =
              "Keep the questions that went wrong, with the answers that you expect, to test the next version on.";
            return <Empty icon={ListChecks} title="No datasets yet" text={text} />;
          }
          return (
            <>
              <Card title="Datasets" flush>
                <Table
                  label="Datasets"
                  columns={DATASET_COLUMNS}
                  rows={datasets}
                  href={({ name }) => here({ dataset: name })}
                  isOpen={(each) => each === open}
                  fold={8}
                />
              </Card>
              <DatasetCases key={open.name} dataset={open.name} cases={cases} />
            </>
          );
        }}
      </Await>
    </>
  );
}
