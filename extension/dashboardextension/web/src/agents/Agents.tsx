import { get } from "../api/client";
import type { Schemas, TurnDetail } from "../api/types";
import { useLoad } from "../api/useLoad";
import { Card } from "../components/Card";
import { costColumn } from "../components/Cost";
import { Await, Placeholder } from "../components/Feedback";
import { type Column, figureColumn, Table } from "../components/Table";
import { Name } from "../components/Text";
import { compact, count, decimal, duration, percent, ratio } from "../format/number";
import { iso, MINUTE } from "../format/time";
import { money } from "../state/collector";
import { turnsHref } from "../state/scope";
import { AgentGraph } from "./AgentGraph";

type Agent = Schemas["Agent"];
type List = Schemas["Agents"];

const COLUMNS: Column<Agent>[] = [
  {
    title: "Agent",
    main: true,
    rank: ({ name }) => name,
    filters: ({ name }) => ({ field: "agent", value: name }),
    cell: ({ name }) => <Name value={name} />,
  },
  figureColumn("Runs", (a) => a.runs, count),
  figureColumn("Failed", (a) => ratio(a.failed_runs, a.runs), percent),
  figureColumn("p95", (a) => a.p95_ms, duration, true),
  figureColumn("Steps a run", (a) => ratio(a.model_calls + a.tool_calls, a.runs), compact, true),
  figureColumn("Failed steps", (a) => a.failed_calls, count, true),
  figureColumn("Tokens", (a) => a.total_tokens, count, true),
  figureColumn("Cost a run", (a) => (a.unpriced_calls ? undefined : ratio(decimal(a.cost_usd), a.runs)), money, true),
  costColumn(),
];

function scoreColumns(agents: Agent[]): Column<Agent>[] {
  const names = new Set(agents.flatMap(({ scores = {} }) => Object.keys(scores)));
  return [...names].sort().map((name) => ({
    ...figureColumn<Agent>(name, ({ scores = {} }) => new Map(Object.entries(scores)).get(name), compact, true),
    spare: true,
  }));
}

export function AgentTable({ list: { agents, agent_count } }: { list: List }) {
  if (agents.length === 0)
    return <Placeholder>No span names an agent. Set gen_ai.agent.name on the span of each run.</Placeholder>;
  return (
    <Table
      label="Agents"
      columns={[...COLUMNS, ...scoreColumns(agents)]}
      rows={agents}
      href={({ name }) => turnsHref({ agent: name })}
      sortParam="sort_agent"
      fold={12}
      caveat={agent_count > agents.length && `the busiest ${agents.length} among ${count(agent_count)}`}
    />
  );
}

export function Links({ list: { links, link_count } }: { list: List }) {
  if (links.length === 0) return <Placeholder>No agent called another, or a tool.</Placeholder>;
  return (
    <>
      <AgentGraph links={links} />
      {link_count > links.length && (
        <div class="card-footer">
          The busiest {count(links.length)} of {count(link_count)} links
        </div>
      )}
    </>
  );
}

export function TurnAgents({ turn: { trace_id, start, revision } }: { turn: TurnDetail }) {
  const from = iso(Math.max(Date.parse(start) - MINUTE, 0));
  return (
    <Await loaded={useLoad(() => get("/agents", { from, fields: { trace_id } }), revision)}>
      {(list) => (
        <>
          <Card title="Who calls whom" flush>
            <Links list={list} />
          </Card>
          <Card title="Agents" subtitle="each without the agents that it started" flush>
            <AgentTable list={list} />
          </Card>
        </>
      )}
    </Await>
  );
}
