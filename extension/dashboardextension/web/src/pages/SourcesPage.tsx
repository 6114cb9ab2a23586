import { FileUp, RadioTower } from "lucide-preact";
import { get } from "../api/client";
import type { Schemas } from "../api/types";
import { useLoad } from "../api/useLoad";
import { Badge } from "../components/Badge";
import { Card } from "../components/Card";
import { Empty } from "../components/Empty";
import { Await, Banner } from "../components/Feedback";
import { type Column, figureColumn, Table } from "../components/Table";
import { Name, Snippet } from "../components/Text";
import { integer, plural } from "../format/number";
import { ago } from "../format/time";
import { Senders } from "../senders/Senders";
import { openImport } from "../state/imports";
import { useRefreshHold } from "../state/refresh";
import { traceHref } from "../state/scope";
import { can, isNarrow } from "../state/session";
import { TURN_FEED } from "../views/feeds";

type Instrumentation = Schemas["Instrumentation"];

const MAX_REFRESHED_SERVICES = 5;

const COLUMNS: Column<Instrumentation>[] = [
  { title: "Instrumentation", main: true, wide: true, cell: ({ name }) => <Name value={name} /> },
  { title: "Version", secondary: true, cell: ({ version }) => <Name value={version} /> },
  {
    title: "Dialect",
    shrinks: true,
    cell: ({ dialects, model_calls }) =>
      dialects.length > 0 ? (
        <Name value={dialects.join(", ")} />
      ) : (
        <Badge tone={model_calls > 0 ? "warn" : undefined}>{model_calls > 0 ? "guessed" : "none"}</Badge>
      ),
  },
  figureColumn("Spans", ({ spans }) => spans, integer, true),
  figureColumn("Model calls", ({ model_calls }) => model_calls, integer, true),
  figureColumn("Tool calls", ({ tool_calls }) => tool_calls, integer, true),
];

function Gap({ gap, sender }: { gap: Schemas["Gap"]; sender?: string }) {
  return (
    <li class="gap">
      <p>
        <strong>{gap.what}</strong> {gap.keys && <span class="mono">{gap.keys.join(", ")}</span>}
      </p>
      {gap.mend && <p>{gap.mend}</p>}
      <p class="muted">
        {sender && <bdi>{sender} · </bdi>}
        {plural(gap.turns, "turn")}, the{" "}
        <a class="link" href={traceHref(gap.trace_id)}>
          latest {ago(gap.last)}
        </a>
      </p>
    </li>
  );
}

function Service({ service }: { service: Schemas["Service"] }) {
  const { name, version, sdk, turns, last, missing, instrumentations } = service;
  const title = name || "(no name)";
  const gaps = [
    ...instrumentations.flatMap((one) => one.missing.map((gap) => ({ gap, sender: one.name }))),
    ...missing.map((gap) => ({ gap, sender: undefined })),
  ];
  return (
    <Card
      title={title}
      subtitle={[version, sdk, `${plural(turns, "turn")} read`, `latest ${ago(last)}`].filter(Boolean).join(" · ")}
      actions={gaps.length === 0 ? <Badge tone="good">nothing missing</Badge> : undefined}
      flush
    >
      <Table label={`Instrumentations of ${title}`} columns={COLUMNS} rows={instrumentations} />
      {gaps.length > 0 && (
        <ul class="gaps">
          {gaps.map((one, index) => (
            <Gap key={index} {...one} />
          ))}
        </ul>
      )}
    </Card>
  );
}

function Misdirected({ requests, watched }: Schemas["Misdirected"]) {
  if (requests.length === 0) {
    return (
      <Banner tone="info">
        {watched
          ? "No request has come to a wrong path or in a wrong protocol since the collector started."
          : "Requests to a wrong path cannot be seen here: this process has no request_limiter."}
      </Banner>
    );
  }
  return (
    <Card title="Lost requests" subtitle="since the collector started" flush>
      <ul class="gaps">
        {requests.map(({ code, what, mend, path, client, count, last }) => (
          <li class="gap lost" key={[code, path, client].join()}>
            <p>
              <strong>{what}</strong> {path && <span class="mono">{path}</span>}
            </p>
            <p>{mend}</p>
            <p class="muted">
              {client && `${client} · `}
              {plural(count, "time")}, the latest {ago(last)}
            </p>
          </li>
        ))}
      </ul>
    </Card>
  );
}

function NoSources() {
  const text =
    "Only traces with a GenAI span are kept, so the program needs a GenAI instrumentation as well as an exporter.";
  return (
    <Empty icon={RadioTower} title="No service has sent a turn" text={text}>
      <Senders />
      {TURN_FEED.snippets().map((snippet) => (
        <Snippet key={snippet.title} {...snippet} />
      ))}
    </Empty>
  );
}

export function SourcesPage() {
  const misdirected = useLoad(async () => (isNarrow() ? null : get("/sources/misdirected")));
  const report = useLoad(() => get("/sources"));
  // A survey reads stored spans, which is too dear to repeat unasked for many services.
  useRefreshHold((report.data?.services.length ?? 0) > MAX_REFRESHED_SERVICES);
  return (
    <>
      <div class="row wrap">
        <p class="muted fill">
          {report.data && `From up to ${report.data.turns_per_service} of the latest turns of each service.`}
        </p>
        {can("owner") && (
          <button type="button" class="button" onClick={openImport}>
            <FileUp size={14} />
            Import a file
          </button>
        )}
      </div>
      <Await loaded={misdirected}>{(reply) => reply && <Misdirected {...reply} />}</Await>
      <Await loaded={report}>
        {({ services, unread_services }) => (
          <>
            {services.length === 0 && <NoSources />}
            {services.map((service) => (
              <Service key={service.name} service={service} />
            ))}
            {unread_services > 0 && (
              <Banner tone="info">This leaves out {plural(unread_services, "service")} with older turns.</Banner>
            )}
            {services.length > 0 && (
              <Card title="Add a sender">
                <div class="stack">
                  <Senders />
                </div>
              </Card>
            )}
          </>
        )}
      </Await>
    </>
  );
}
