import { ShieldCheck } from "lucide-preact";
import { useState } from "preact/hooks";
import { get, url } from "../api/client";
import type { Schemas } from "../api/types";
import { usePages } from "../api/usePages";
import { Badge } from "../components/Badge";
import { Card } from "../components/Card";
import { CopyButton, chosen, DownloadLink, Segmented } from "../components/Controls";
import { Empty } from "../components/Empty";
import { Await, LoadMore } from "../components/Feedback";
import { LiveControls, useHeld } from "../components/Live";
import { Dialog } from "../components/Overlay";
import { type Column, Table } from "../components/Table";
import { Attributes, Facts, Name, Snippet, Time } from "../components/Text";
import { NarrowFilter } from "../filter/NarrowFilter";
import { count, duration } from "../format/number";
import { fullTime } from "../format/time";
import { param, setParams } from "../state/location";
import { refreshSeconds } from "../state/refresh";
import { fixedRange, scope, scopeKey, traceHref } from "../state/scope";

type AuditEvent = Schemas["AuditEvent"];

const TYPES = [
  { id: "", label: "All" },
  { id: "turn", label: "Turns" },
  { id: "score", label: "Scores" },
  { id: "dataset", label: "Datasets" },
  { id: "price_change", label: "Price changes" },
  { id: "export", label: "Exports" },
  { id: "import", label: "Imports" },
  { id: "refusal", label: "Refusals" },
  { id: "sign_in", label: "Sign-ins" },
  { id: "token", label: "Tokens" },
  { id: "retention", label: "Retention" },
  { id: "expiry", label: "Expired content" },
  { id: "erasure", label: "Erasures" },
] as const;

// The members that say what an event is about come first.
const SUBJECTS = ["model", "code", "what", "name", "asked"];

function describe({ type, details = {} }: AuditEvent): string {
  const { model, status, duration_ms, input_tokens, output_tokens } = details;
  if (type === "turn") {
    const figures = [
      typeof input_tokens === "number" && `${count(input_tokens)} in`,
      typeof output_tokens === "number" && `${count(output_tokens)} out`,
      typeof duration_ms === "number" && duration(duration_ms),
    ];
    return [status, model, ...figures].filter(Boolean).join(" · ");
  }
  const { action, change, ...rest } = details;
  const members = Object.entries({ ...rest, ...(change as object | undefined) })
    .sort(([a], [b]) => Number(SUBJECTS.includes(b)) - Number(SUBJECTS.includes(a)))
    .map(([key, value]) => `${key} ${typeof value === "string" ? value : JSON.stringify(value)}`);
  return [action, ...members].filter(Boolean).join(" · ");
}

function TraceLink({ id, length }: { id: string; length?: number }) {
  return (
    <a class="link mono" href={traceHref(id)}>
      {id.slice(0, length)}
    </a>
  );
}

function EventDialog({ event, onClose }: { event: AuditEvent; onClose: () => void }) {
  return (
    <Dialog title={`Event ${event.seq}`} onClose={onClose}>
      <div class="row">
        <Badge>{event.type}</Badge>
        <span class="muted">{fullTime(event.time)}</span>
        <span class="push" />
        <CopyButton text={JSON.stringify(event)} label="Copy the event as JSON" />
      </div>
      <Facts
        facts={{
          Actor: event.actor,
          Tenant: event.tenant_id,
          Trace: event.trace_id && <TraceLink id={event.trace_id} />,
          [event.signed ? "Signed hash" : "Hash"]: <span class="mono">{event.hash}</span>,
          Previous: event.prev && <span class="mono">{event.prev}</span>,
        }}
      />
      <Attributes values={event.details ?? {}} />
    </Dialog>
  );
}

export function AuditPage() {
  const [opened, setOpened] = useState<AuditEvent | undefined>(undefined);
  const type = chosen("type", TYPES).id || undefined;
  const filter = { ...scope.value.period, type, tenant_id: param("tenant_id") || undefined };
  const question = [scopeKey.value, type];
  const pages = usePages(async (cursor) => {
    const { events, next_cursor } = await get("/audit/events", { ...filter, limit: 100, cursor });
    return { rows: events, cursor: next_cursor };
  }, question);
  const events = useHeld(pages.data, [question, pages.stale, pages.busy]);

  const columns: Column<AuditEvent>[] = [
    { title: "Event", secondary: true, cell: ({ seq }) => <span class="figure muted">{seq}</span> },
    { title: "Time", cell: ({ time }) => <Time value={time} /> },
    { title: "Type", cell: (event) => <Badge tone={event.type === "turn" ? undefined : "accent"}>{event.type}</Badge> },
    {
      title: "Details",
      main: true,
      wide: true,
      cell: (event) => (
        <button type="button" class="cell-button truncate" onClick={() => setOpened(event)}>
          {describe(event) || "Open"}
        </button>
      ),
    },
    { title: "Tenant", secondary: true, cell: ({ tenant_id }) => <Name value={tenant_id} /> },
    { title: "Actor", secondary: true, cell: ({ actor }) => <Name value={actor} /> },
    {
      title: "Turn",
      secondary: true,
      cell: ({ trace_id }) => (trace_id ? <TraceLink id={trace_id} length={8} /> : <Name value={undefined} />),
    },
    { title: "Hash", secondary: true, cell: ({ hash }) => <span class="mono muted">{hash.slice(0, 12)}</span> },
  ];
  const actions = (
    <>
      {!fixedRange.value && refreshSeconds.value > 0 && !pages.restart && (
        <LiveControls
          connected={!pages.error}
          waiting={pages.data?.filter(({ seq }) => seq > (events?.[0]?.seq ?? 0)).length}
        />
      )}
      {(["csv", "json"] as const).map((format) => (
        <DownloadLink key={format} href={url("/audit/events/export", { ...filter, format, bom: true })}>
          {format.toUpperCase()}
        </DownloadLink>
      ))}
    </>
  );

  return (
    <>
      <div class="filter-bar row wrap">
        <NarrowFilter noun="Events" fields={["tenant_id"]} />
        <Segmented
          label="Type"
          choices={TYPES}
          value={type ?? ""}
          onChange={(id) => setParams({ type: id || undefined })}
        />
      </div>
      {pages.data?.length === 0 && !pages.more ? (
        <Empty
          icon={ShieldCheck}
          title={type || filter.tenant_id ? "No events match" : "No events in this window"}
          text="Each finished turn, price change, export and deletion adds an event to a hash chain."
        >
          <Snippet title="Check the chain and the stored spans" text="genaictl verify ./data" />
        </Empty>
      ) : (
        <Card
          title="Events"
          subtitle="newest first"
          note="Each event holds the hash of the one before. genaictl verify checks the chain and the stored spans."
          actions={actions}
          flush
        >
          <Await loaded={{ ...pages, data: events }}>
            {(rows) => <Table label="Audit events" columns={columns} rows={rows} rowKey={({ seq }) => String(seq)} />}
          </Await>
          <LoadMore pages={pages} />
        </Card>
      )}
      {opened && <EventDialog event={opened} onClose={() => setOpened(undefined)} />}
    </>
  );
}
