import { get } from "../api/client";
import type { Schemas } from "../api/types";
import { useLoad } from "../api/useLoad";
import { Card } from "../components/Card";
import { Empty } from "../components/Empty";
import { Await, Banner, Placeholder } from "../components/Feedback";
import { type Column, figureColumn, Table } from "../components/Table";
import { LongText, Name } from "../components/Text";
import { WordDiff } from "../components/WordDiff";
import { count, percent, ratio } from "../format/number";
import { fullTime } from "../format/time";
import { filter, pageHref, traceHref } from "../state/scope";
import { agoColumn } from "../views/ledger";

type History = Schemas["ToolHistory"];
type Version = Schemas["ToolVersion"];
type List = Schemas["ToolHistories"];

export const historyHref = (tool: string) => pageHref("/tools", { history: tool });

const seenIn = ({ listed }: History) => (listed ? "tools/list" : "model calls");

const TRUNCATED = "only the 200 newest sets of tools were read";

const CHANGE_COLUMNS: Column<History>[] = [
  { title: "Tool", main: true, cell: ({ name }) => <Name value={name} /> },
  { title: "MCP server", cell: ({ mcp_server }) => <Name value={mcp_server} /> },
  { title: "Service", secondary: true, cell: ({ service }) => <Name value={service} /> },
  { title: "Seen in", secondary: true, cell: seenIn },
  figureColumn("Versions", (history) => history.version_count, count),
  agoColumn("Changed", ({ versions }) => versions.at(-1)?.first_seen),
];

export function ChangedTools({ list: { tools, tool_count, truncated } }: { list: List }) {
  if (tools.length === 0)
    return <Placeholder>None changed in this window{truncated && `, but ${TRUNCATED}`}</Placeholder>;
  return (
    <Table
      label="Changed definitions"
      columns={CHANGE_COLUMNS}
      rows={tools}
      href={({ name }) => historyHref(name)}
      fold={8}
      caveat={(truncated || tool_count > tools.length) && `${count(tool_count)}${truncated ? `; ${TRUNCATED}` : ""}`}
    />
  );
}

const VERSION_COLUMNS: Column<Version>[] = [
  { title: "Version", main: true, cell: ({ version }) => <span class="mono">{version}</span> },
  agoColumn("First seen", (version) => version.first_seen),
  agoColumn("Last seen", (version) => version.last_seen),
  figureColumn("Calls", (version) => version.calls, count),
  figureColumn("Failed", (version) => version.errors, count, true),
  figureColumn("Error rate", (version) => ratio(version.errors, version.calls), percent),
];

function textOf({ description, schema }: Version): string {
  return [description, schema && indented(schema)].filter(Boolean).join("\n\n");
}

function indented(json: string): string {
  try {
    return JSON.stringify(JSON.parse(json), null, 2);
  } catch {
    return json;
  }
}

function Definition({ version, before }: { version: Version; before?: Version }) {
  const [text, earlier] = [textOf(version), before && textOf(before)];
  return (
    <div class="definition stack">
      <h3>
        {earlier && text ? "What changed in " : "Version "}
        <span class="mono">{version.version}</span> <span class="muted">{fullTime(version.first_seen)}</span>
      </h3>
      {text && (version.cut || before?.cut) && (
        <Banner tone="warn">Masking cut or changed the text, so not every change may show.</Banner>
      )}
      {!text && <p class="muted">Its text was dropped, cut or has expired, or your role reads no content.</p>}
      {text && (earlier ? <WordDiff a={earlier} b={text} /> : <LongText text={text} />)}
    </div>
  );
}

function Versions({ history }: { history: History }) {
  const { name, mcp_server, service, versions, version_count } = history;
  const title = `${name} in ${seenIn(history)}`;
  return (
    <Card
      title={title}
      subtitle={[mcp_server && `of ${mcp_server}`, `as ${service} saw it`].filter(Boolean).join(", ")}
      flush
    >
      <Table
        label={title}
        columns={VERSION_COLUMNS}
        rows={versions.toReversed()}
        href={({ trace_id }) => traceHref(trace_id)}
        caveat={version_count > versions.length && count(version_count)}
      />
      {versions
        .map((version, index) => <Definition key={version.version} version={version} before={versions[index - 1]} />)
        .toReversed()}
    </Card>
  );
}

export function ToolHistory({ name }: { name: string }) {
  const fields = filter.value;
  return (
    <Await loaded={useLoad(() => get("/tools/history", { tool_name: name, fields }), fields)}>
      {({ tools, truncated }) => (
        <>
          {truncated && <Banner tone="info">Older versions may be missing: {TRUNCATED}.</Banner>}
          {tools.length === 0 && (
            <Empty
              title={`No definition of ${name} was seen`}
              text="Have the SDK record the tools that it offers the model, as in gen_ai.tool.definitions, or the answer to tools/list."
            />
          )}
          {tools.map((history, index) => (
            <Versions key={index} history={history} />
          ))}
        </>
      )}
    </Await>
  );
}

/** Leads from a row whose first key is a tool to its history. */
export const HISTORY_LINK: Column<Schemas["Group"]> = {
  title: "Definition",
  secondary: true,
  cell: ({ keys: [tool] }) =>
    tool && (
      <a class="link" href={historyHref(tool)} aria-label={`History of ${tool}`}>
        History
      </a>
    ),
};
