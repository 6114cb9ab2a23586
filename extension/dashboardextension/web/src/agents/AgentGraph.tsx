import { Bot, Wrench } from "lucide-preact";
import { useId } from "preact/hooks";
import { count, plural } from "../format/number";
import { turnsHref } from "../state/scope";
import { type Edge, type Graph, type GraphNode, type Link, layOut } from "./layout";

const WIDTH = 168;
const HEIGHT = 28;
const COLUMN = WIDTH + 124;
const ROW = HEIGHT + 10;
/** Room for a line that leads back, beneath the last row. */
const LOOP = 30;

const VERBS: Record<Link["kind"], string> = {
  call: "calls",
  handoff: "hands over to",
  tool: "uses",
  requested: "asks for",
};

const left = (node: GraphNode) => node.column * COLUMN;
const middle = (node: GraphNode) => node.row * ROW + HEIGHT / 2;
const leadsBack = ({ from, to }: Edge) => to.column <= from.column;

/** The line of an edge, and where its label ends. */
function route(edge: Edge): { path: string; x: number; y: number } {
  const { from, to } = edge;
  if (leadsBack(edge)) {
    const [x1, y1, x2, y2] = [
      left(from) + WIDTH * 0.6,
      middle(from) + HEIGHT / 2,
      left(to) + WIDTH * 0.4,
      middle(to) + HEIGHT / 2,
    ];
    const low = Math.max(y1, y2) + LOOP;
    return { path: `M${x1},${y1} C${x1},${low} ${x2},${low} ${x2},${y2 + 2}`, x: (x1 + x2) / 2 + 30, y: low + 2 };
  }
  const [x1, y1, x2, y2] = [left(from) + WIDTH, middle(from), left(to) - 2, middle(to)];
  return { path: `M${x1},${y1} C${x1 + 24},${y1} ${x1 + 16},${y2} ${x1 + 44},${y2} H${x2}`, x: x2 - 10, y: y2 - 5 };
}

function Line({ edge, arrow }: { edge: Edge; arrow: string }) {
  const { path, x, y } = route(edge);
  const { link } = edge;
  return (
    <g class={link?.kind}>
      <path d={path} marker-end={`url(#${arrow})`} />
      {link && (
        <text x={x} y={y}>
          {link.kind === "handoff" && "handoff "}
          {count(link.count)}
          {link.errors > 0 && <tspan> · {count(link.errors)} failed</tspan>}
        </text>
      )}
    </g>
  );
}

function Box({ node }: { node: GraphNode }) {
  const { kind, name } = node;
  const style = { left: `${left(node)}px`, top: `${node.row * ROW}px`, width: `${WIDTH}px`, height: `${HEIGHT}px` };
  if (kind === "more") {
    return (
      <span class="graph-node row muted" style={style}>
        {name}
      </span>
    );
  }
  const Icon = kind === "agent" ? Bot : Wrench;
  const title = kind === "requested" ? `${name}, which only the messages show` : name;
  const href = turnsHref(kind === "agent" ? { agent: name } : { tool: name });
  return (
    <a class={`graph-node row ${kind}`} style={style} title={title} href={href}>
      <Icon size={13} />
      <bdi class="truncate">{name || "(no name)"}</bdi>
    </a>
  );
}

function sentence({ from, to, kind, count: times, errors }: Link): string {
  return `${from} ${VERBS[kind]} ${to}: ${plural(times, "time")}, ${count(errors)} failed.`;
}

function Team({ graph: { nodes, edges, rows } }: { graph: Graph }) {
  const arrow = useId();
  const width = Math.max(...nodes.map(left)) + WIDTH;
  const height = rows * ROW + (edges.some(leadsBack) ? LOOP : 0);
  return (
    <div class="graph" style={{ width: `${width}px` }}>
      <svg
        width={width}
        height={height}
        role="img"
        aria-label={edges.flatMap(({ link }) => (link ? sentence(link) : [])).join(" ")}
      >
        <marker
          id={arrow}
          viewBox="0 0 6 6"
          refX="5"
          refY="3"
          markerWidth="7"
          markerHeight="7"
          markerUnits="userSpaceOnUse"
          orient="auto"
        >
          <polygon points="0,0 6,3 0,6" />
        </marker>
        {edges.map((edge, index) => (
          <Line key={index} edge={edge} arrow={arrow} />
        ))}
      </svg>
      {nodes.map((node, index) => (
        <Box key={index} node={node} />
      ))}
    </div>
  );
}

export function AgentGraph({ links }: { links: Link[] }) {
  return (
    <div class="graphs">
      {layOut(links).map((graph, index) => (
        <Team key={index} graph={graph} />
      ))}
    </div>
  );
}
