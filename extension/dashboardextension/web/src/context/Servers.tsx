import { get } from "../api/client";
import type { Schemas } from "../api/types";
import { Badge } from "../components/Badge";
import { Placeholder } from "../components/Feedback";
import { type Column, figureColumn, Table } from "../components/Table";
import { count, decimal, percent, ratio, UNKNOWN } from "../format/number";
import { money } from "../state/collector";
import { type Scope, selection } from "../state/scope";
import { loadedPanel } from "../views/ledger";
import type { Frame, PanelSpec } from "../views/view";
import { BY_PLACE, ESTIMATE } from "./parts";

type Report = Schemas["ContextTotals"];
type Figures = Schemas["ToolFigures"];
type Load = Schemas["Load"];

const NO_SERVER = "(no known server)";

export function loadContext(scope: Scope): Promise<Report> {
  return get("/context", selection(scope));
}

export function loadCost({ tokens, cost_usd, unpriced }: Load): string {
  if (cost_usd === null) return tokens > 0 ? "unpriced" : UNKNOWN;
  return (unpriced ? "≥ " : "") + money(decimal(cost_usd));
}

function costColumn<T>(title: string, load: (row: T) => Load): Column<T> {
  return {
    title,
    numeric: true,
    rank: (row) => decimal(load(row).cost_usd),
    cell: (row) => (
      <span class={load(row).cost_usd === null ? "muted" : undefined} title={`${count(load(row).tokens)} tokens`}>
        {loadCost(load(row))}
      </span>
    ),
  };
}

function nameColumn(title: string, unnamed: string): Column<Figures> {
  return {
    title,
    main: true,
    rank: ({ name }) => name,
    cell: ({ name, unused }) => (
      <>
        <bdi class={name ? undefined : "muted"}>{name || unnamed}</bdi> {unused && <Badge tone="warn">unused</Badge>}
      </>
    ),
  };
}

function figureColumns({ input }: Report): Column<Figures>[] {
  return [
    figureColumn("Tool calls", (row) => row.tool_calls, count, true),
    figureColumn("Tokens per call", (row) => ratio(row.definitions.tokens || undefined, row.offers), count, true),
    figureColumn("Share of input", (row) => ratio(row.definitions.tokens + row.results.tokens, input.tokens), percent),
    costColumn("Definitions", (row) => row.definitions),
    costColumn("Results", (row) => row.results),
  ];
}

function panel<T>(frame: Frame, rowsOf: (report: Report) => T[], columns: (report: Report) => Column<T>[]): PanelSpec {
  function Content({ list: report }: { list: Report }) {
    const rows = rowsOf(report);
    if (rows.length === 0) return <Placeholder>{frame.absent}</Placeholder>;
    return (
      <Table
        label={frame.title}
        columns={columns(report)}
        rows={rows}
        sortParam={`sort_${frame.title.toLowerCase().replaceAll(" ", "_")}`}
        fold={10}
        caveat={report.truncated && "more: the smallest are left out"}
      />
    );
  }
  return loadedPanel(loadContext, Content, { ...frame, subtitle: "estimated" });
}

const NO_TOOLS = "No model call shows its tools. Have the SDK record their definitions and the messages.";

export const SERVER_COSTS = panel<Schemas["ServerFigures"]>(
  {
    title: "What servers cost",
    note: `What each server's definitions cost as input, and its results in every call that carried them. ${ESTIMATE} ${BY_PLACE}`,
    absent: NO_TOOLS,
  },
  ({ servers }) => servers,
  (report) => [
    nameColumn("MCP server", NO_SERVER),
    {
      title: "Tools used",
      numeric: true,
      secondary: true,
      rank: (row) => row.offered_tools - row.unused_tools,
      cell: ({ offered_tools: offered, unused_tools: unused }) =>
        offered > 0 ? `${count(offered - unused)} of ${count(offered)}` : <span class="muted">{UNKNOWN}</span>,
    },
    ...figureColumns(report),
  ],
);

type Tool = Figures & { server: string };

function toolsOf({ servers }: Report): Tool[] {
  const weight = ({ definitions, results }: Tool) => definitions.tokens + results.tokens;
  return servers
    .flatMap(({ name, tools }) => tools.map((tool) => ({ ...tool, server: name })))
    .sort((a, b) => weight(b) - weight(a));
}

const TOOL_NAME = nameColumn("Tool", "(not named in the messages)");
const TOOL_SERVER: Column<Tool> = {
  title: "MCP server",
  shrinks: true,
  rank: ({ server }) => server,
  cell: ({ server }) => <bdi class={server ? undefined : "muted"}>{server || NO_SERVER}</bdi>,
};

export const TOOL_COSTS = panel<Tool>(
  { title: "What tools cost", note: `Each tool's definition and results. ${ESTIMATE} ${BY_PLACE}`, absent: NO_TOOLS },
  toolsOf,
  (report) => [TOOL_NAME, TOOL_SERVER, ...figureColumns(report)],
);

export const UNUSED_TOOLS = panel<Tool>(
  {
    title: "Offered and never used",
    note: `The tools that models were offered in this window, and of which neither a call nor a result was seen. ${ESTIMATE}`,
    absent: "None, of the tools whose definitions the calls show",
  },
  (report) => toolsOf(report).flatMap((tool) => (tool.unused ? { ...tool, unused: false } : [])),
  () => [
    TOOL_NAME,
    TOOL_SERVER,
    figureColumn("Offers", (row) => row.offers, count, true),
    figureColumn("Tokens", (row) => row.definitions.tokens || undefined, count, true),
    costColumn("Cost", (row) => row.definitions),
  ],
);
