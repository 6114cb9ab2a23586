import { FileCheck } from "lucide-preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { ApiError, post } from "../api/client";
import type { Schemas } from "../api/types";
import { useAction } from "../api/useAction";
import { Badge, type Tone } from "../components/Badge";
import { Card } from "../components/Card";
import { Empty } from "../components/Empty";
import { Banner, ErrorBanner } from "../components/Feedback";
import { Field, Form, type Values } from "../components/Form";
import { Kpi, Kpis } from "../components/Kpi";
import { type Column, figureColumn, Table } from "../components/Table";
import { Name } from "../components/Text";
import { count, decimal, type Figure, formatMoney, percent, plural, ratio } from "../format/number";
import { useRefreshHold } from "../state/refresh";
import { can } from "../state/session";

type Report = Schemas["Reconciliation"];
type Row = Schemas["ReconciledRow"];
type Part = Schemas["DifferencePart"];

const TONES: Partial<Record<Part["cause"], Tone>> = { unseen_traffic: "warn", wrong_rate: "accent", unpriced: "warn" };

/** A bill is read in USD and to the cent, whatever currency the other pages show. */
function usd(amount: Figure): string {
  const exact = amount != null && Math.abs(amount) >= 1;
  return formatMoney(exact ? Math.round(amount * 100) / 100 : amount, { symbol: "$", perUsd: 1 }, { exact });
}

/** A file packed with gzip, in base64. */
async function encoded(file: File): Promise<{ name: string; content: string }> {
  const stream = file.name.endsWith(".gz") ? file.stream() : file.stream().pipeThrough(new CompressionStream("gzip"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  return { name: file.name, content: btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join("")) };
}

interface SelectProps {
  label: string;
  name: string;
  choices: Record<string, string>;
  error: Error | undefined;
}

function Select({ label, name, choices, error }: SelectProps) {
  return (
    <div class="field">
      <label class="field-label" for={name}>
        {label}
      </label>
      <select class="input" id={name} name={name} aria-invalid={error instanceof ApiError && error.field === name}>
        <option value="">As the file shows</option>
        {Object.entries(choices).map(([value, text]) => (
          <option key={value} value={value}>
            {text}
          </option>
        ))}
      </select>
    </div>
  );
}

function CauseBadge({ part, report }: { part: Part; report: Report }) {
  const label = report.causes.find(({ cause }) => cause === part.cause)?.label;
  return (
    <Badge tone={TONES[part.cause]} title={usd(decimal(part.usd))}>
      {label}
      {part.inferred && " (likely)"}
    </Badge>
  );
}

function rowColumns(report: Report): Column<Row>[] {
  return [
    { title: "Model", main: true, rank: ({ model }) => model, cell: ({ model }) => <Name value={model} /> },
    figureColumn("Billed", (row) => decimal(row.billed_usd), usd),
    figureColumn("Ours", (row) => decimal(row.ours_usd), usd),
    figureColumn("Difference", (row) => decimal(row.difference_usd), usd),
    { ...figureColumn<Row>("Billed tokens", (row) => row.billed_tokens, count, true), spare: true },
    { ...figureColumn<Row>("Our tokens", (row) => row.our_tokens, count, true), spare: true },
    {
      title: "Cause",
      cell: ({ parts }) => (
        <div class="row wrap">
          {parts
            .filter(({ cause }) => cause !== "rounding")
            .map((part) => (
              <CauseBadge key={part.cause} part={part} report={report} />
            ))}
        </div>
      ),
    },
  ];
}

function Totals({ report: { total, formats, first_day, last_day, tz } }: { report: Report }) {
  const [billed, difference] = [decimal(total.billed_usd), decimal(total.difference_usd)];
  const share = ratio(difference, billed);
  const unpriced = total.unpriced_calls > 0 ? `and ${plural(total.unpriced_calls, "unpriced call")}` : undefined;
  return (
    <Kpis count={3}>
      <Kpi label="Billed" reading={{ text: usd(billed), detail: `Read as ${formats.join(" and ")}` }} />
      <Kpi
        label="Ours"
        reading={{ text: usd(decimal(total.ours_usd)), detail: unpriced ?? `${first_day} to ${last_day}, ${tz}` }}
      />
      <Kpi
        label="Difference"
        reading={{
          text: usd(difference),
          detail: share === undefined ? undefined : `${percent(Math.abs(share))} of the bill`,
        }}
      />
    </Kpis>
  );
}

function Causes({ report }: { report: Report }) {
  return (
    <Card
      title="Why they differ"
      note="A cause is likely when it rests on a pattern in the amounts, and not on tokens."
    >
      <div class="stack">
        {report.causes.length === 0 && <p>They do not differ.</p>}
        {report.causes.map((finding) => (
          <p key={finding.cause}>
            <CauseBadge part={finding} report={report} /> <strong>{usd(decimal(finding.usd))}</strong> in{" "}
            {finding.models.join(", ")}. <span class="muted">{finding.advice}</span>
          </p>
        ))}
      </div>
    </Card>
  );
}

function describe(override: Schemas["Override"]): string {
  return Object.entries(override)
    .map(([name, value]) => `${name} ${value}`)
    .join(" · ");
}

const fileInput = () => document.querySelector<HTMLInputElement>('input[name="bill"]');

/** A file that is dropped on this page is a bill, and not telemetry to import. */
function useDroppedBills(): void {
  useEffect(() => {
    const listening = new AbortController();
    const take = (event: DragEvent) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      event.stopImmediatePropagation();
      const input = fileInput();
      if (event.type === "drop" && input) input.files = event.dataTransfer.files;
    };
    for (const type of ["dragenter", "dragleave", "dragover", "drop"] as const) {
      window.addEventListener(type, take, { capture: true, signal: listening.signal });
    }
    return () => listening.abort();
  }, []);
}

export function InvoicePage() {
  useRefreshHold(true);
  useDroppedBills();
  const { busy, error, run } = useAction();
  const [report, setReport] = useState<Report | undefined>(undefined);
  const asked = useRef<(() => Promise<Report>) | undefined>(undefined);

  const check = ({ provider, date_order, decimal: sign, tz, filter }: Values) =>
    run(async () => {
      setReport(undefined);
      const files = await Promise.all([...(fileInput()?.files ?? [])].map(encoded));
      asked.current = () => post("/reconcile", { files }, { provider, date_order, decimal: sign, tz, filter });
      setReport(await asked.current());
    });
  const apply = (override: Schemas["Override"]) =>
    run(async () => {
      await post("/pricing/overrides", override);
      setReport(await asked.current?.());
    });

  return (
    <>
      <Card title="The bill" subtitle="The collector compares the files, and does not keep them">
        <Form onSubmit={check}>
          <Field
            label="Exports of costs or usage"
            name="bill"
            type="file"
            multiple
            required
            help="From OpenAI, Anthropic or OpenRouter, or any CSV file with the columns day, model and amount."
          />
          <div class="fields">
            <Field label="Provider" name="provider" error={error} placeholder="As the file shows" />
            <Select
              label="Date order"
              name="date_order"
              error={error}
              choices={{ dmy: "Day first (dmy)", mdy: "Month first (mdy)" }}
            />
            <Select
              label="Decimal sign"
              name="decimal"
              error={error}
              choices={{ point: "Point: 1,234.50", comma: "Comma: 1.234,50" }}
            />
            <Field label="Time zone of its days" name="tz" error={error} placeholder="UTC" />
            <Field label="Only our calls with" name="filter" error={error} placeholder="environment:prod" />
          </div>
          <ErrorBanner error={error} />
          <div class="row">
            <button type="submit" class="button primary" disabled={busy}>
              Check the invoice
            </button>
          </div>
        </Form>
      </Card>
      {report ? (
        <>
          <Totals report={report} />
          {report.notes.map((note) => (
            <Banner key={note} tone="warn">
              {note}
            </Banner>
          ))}
          <Causes report={report} />
          {report.offers.map(({ override, reason }) => (
            <Banner key={describe(override)} tone="info">
              {reason} <span class="mono">{describe(override)}</span>{" "}
              {can("owner") && (
                <button type="button" class="button small" disabled={busy} onClick={() => apply(override)}>
                  Save this override
                </button>
              )}
            </Banner>
          ))}
          <Card title="By model" flush>
            <Table label="By model" columns={rowColumns(report)} rows={report.models} sortParam="models" fold={20} />
          </Card>
          <Card title="By day and model" flush>
            <Table
              label="By day and model"
              columns={[{ title: "Day", rank: ({ day }) => day, cell: ({ day }) => day }, ...rowColumns(report)]}
              rows={report.days}
              sortParam="days"
              fold={50}
            />
          </Card>
        </>
      ) : (
        <Empty
          icon={FileCheck}
          title="No bill is checked yet"
          text="Choose the costs and the usage together where they are two files: tokens tell unseen traffic from a wrong rate."
        />
      )}
    </>
  );
}
