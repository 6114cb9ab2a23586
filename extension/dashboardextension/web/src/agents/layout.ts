// Lays out who calls whom, from left to right. Each agent has its own nodes for its tools, so few lines cross.
import type { Schemas } from "../api/types";

export type Link = Schemas["AgentLink"];

export interface GraphNode {
  kind: "agent" | "tool" | "requested" | "more";
  name: string;
  column: number;
  row: number;
}

export interface Edge {
  from: GraphNode;
  to: GraphNode;
  /** Absent for the tools that are not drawn. */
  link?: Link;
}

/** Agents that are linked, with their tools. */
export interface Graph {
  nodes: GraphNode[];
  edges: Edge[];
  rows: number;
}

const MAX_TOOLS = 5;

const leadsToAgent = ({ kind }: Link) => kind === "call" || kind === "handoff";

function linkedWith(agent: string, links: Link[]): string[] {
  const found = new Set([agent]);
  for (const name of found) {
    for (const { from, to } of links) {
      if (from === name || to === name) found.add(from).add(to);
    }
  }
  return [...found];
}

function graphOf(agents: string[], links: Link[]): Graph {
  const graph: Graph = { nodes: [], edges: [], rows: 0 };
  const placed = new Map<string, GraphNode>();

  function addLeaf(from: GraphNode, kind: GraphNode["kind"], name: string, link?: Link): void {
    const to = { kind, name, column: from.column + 1, row: graph.rows++ };
    graph.nodes.push(to);
    graph.edges.push({ from, to, link });
  }

  function place(name: string, column: number): GraphNode {
    const known = placed.get(name);
    if (known) return known;
    const node: GraphNode = { kind: "agent", name, column, row: graph.rows };
    placed.set(name, node);
    graph.nodes.push(node);
    const own = links.filter(({ from }) => from === name);
    const tools = own.filter((link) => !leadsToAgent(link));
    const drawn = tools.slice(0, tools.length > MAX_TOOLS + 1 ? MAX_TOOLS : undefined);
    for (const link of drawn) addLeaf(node, link.kind === "tool" ? "tool" : "requested", link.to, link);
    if (drawn.length < tools.length) addLeaf(node, "more", `${tools.length - drawn.length} more tools`);
    for (const link of own.filter(leadsToAgent)) graph.edges.push({ from: node, to: place(link.to, column + 1), link });
    graph.rows = Math.max(graph.rows, node.row + 1);
    node.row = (node.row + graph.rows - 1) / 2;
    return node;
  }

  const isStarted = (name: string) => links.some((link) => leadsToAgent(link) && link.to === name);
  for (const name of agents.toSorted((a, b) => Number(isStarted(a)) - Number(isStarted(b)))) place(name, 0);
  return graph;
}

/** The graphs with most agents come first. An agent that has no link is in none. */
export function layOut(links: Link[]): Graph[] {
  const between = links.filter(leadsToAgent);
  const teams: string[][] = [];
  for (const { from } of links) {
    if (!teams.some((team) => team.includes(from))) teams.push(linkedWith(from, between));
  }
  return teams.sort((a, b) => b.length - a.length).map((team) => graphOf(team, links));
}
