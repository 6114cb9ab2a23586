import {
  Activity,
  Bot,
  Boxes,
  ChartColumn,
  Coins,
  Cpu,
  Database,
  FileCheck,
  Gauge,
  Gavel,
  GitCompareArrows,
  Globe,
  KeyRound,
  Layers,
  Lightbulb,
  ListTree,
  type LucideIcon,
  MessagesSquare,
  Plug,
  RadioTower,
  Receipt,
  ScanSearch,
  ScrollText,
  ShieldAlert,
  ShieldCheck,
  Star,
  Tags,
  Wrench,
} from "lucide-preact";
import type { ComponentChildren } from "preact";
import { Empty } from "../components/Empty";
import { context } from "../context/view";
import { AuditPage } from "../pages/AuditPage";
import { AccessPage } from "../pages/access/AccessPage";
import { ComparePage } from "../pages/compare/ComparePage";
import { ConversationPage } from "../pages/conversations/ConversationPage";
import { EvaluatorsPage } from "../pages/evaluators/EvaluatorsPage";
import { ExplorePage } from "../pages/explore/ExplorePage";
import { FindingsLink, FindingsPage } from "../pages/FindingsPage";
import { InvoicePage } from "../pages/InvoicePage";
import { LogsPage } from "../pages/logs/LogsPage";
import { PricingLink, PricingPage } from "../pages/pricing/PricingPage";
import { SourcesPage } from "../pages/SourcesPage";
import { TracesPage } from "../pages/TracesPage";
import { TracePage } from "../pages/trace/TracePage";
import { UsagePage } from "../pages/usage/UsagePage";
import { ScoresPage } from "../scores/ScoresPage";
import { param, path } from "../state/location";
import { can, type Need } from "../state/session";
import { ToolHistory } from "../tools/ToolHistory";
import { pinnedTurn } from "../turns/address";
import { SideBySide } from "../turns/SideBySide";
import { agents } from "../views/catalog/agents";
import { conversations } from "../views/catalog/conversations";
import { guardrails } from "../views/catalog/guardrails";
import { host } from "../views/catalog/host";
import { mcpInspector, mcpServers } from "../views/catalog/mcp";
import { models } from "../views/catalog/models";
import { overview } from "../views/catalog/overview";
import { tokens } from "../views/catalog/tokens";
import { tools } from "../views/catalog/tools";
import { vector } from "../views/catalog/vector";
import { web } from "../views/catalog/web";
import { LedgerView } from "../views/LedgerView";
import { MetricView } from "../views/MetricView";
import { NotAllowed } from "./Account";

export interface Route {
  path: string;
  title: string;
  icon: LucideIcon;
  /** Pressed after g, it opens the page. */
  key: string;
  page: ComponentChildren;
  /** The page does not depend on the window. */
  timeless?: boolean;
  need?: Need;
}

export const NAVIGATION: { heading?: string; routes: Route[] }[] = [
  {
    routes: [
      {
        path: "/overview",
        title: "Overview",
        icon: Gauge,
        key: "o",
        page: <LedgerView view={overview} actions={<FindingsLink />} />,
      },
      { path: "/traces", title: "Traces", icon: ListTree, key: "t", page: <TracesPage /> },
      {
        path: "/conversations",
        title: "Conversations",
        icon: MessagesSquare,
        key: "c",
        page: <LedgerView view={conversations} />,
      },
      { path: "/explore", title: "Explore", icon: ChartColumn, key: "e", page: <ExplorePage /> },
      { path: "/compare", title: "Compare", icon: GitCompareArrows, key: "d", page: <ComparePage /> },
      { path: "/scores", title: "Scores", icon: Star, key: "q", page: <ScoresPage /> },
      { path: "/evaluators", title: "Evaluators", icon: Gavel, key: "j", page: <EvaluatorsPage />, need: "viewer" },
      { path: "/findings", title: "Findings", icon: Lightbulb, key: "f", page: <FindingsPage /> },
    ],
  },
  {
    heading: "Spend",
    routes: [
      {
        path: "/tokens",
        title: "Tokens & Cost",
        icon: Coins,
        key: "k",
        page: <LedgerView view={tokens} actions={<PricingLink />} />,
      },
      { path: "/context", title: "Context", icon: Layers, key: "g", page: <LedgerView view={context} /> },
      { path: "/usage", title: "Usage", icon: Receipt, key: "u", page: <UsagePage /> },
      { path: "/pricing", title: "Pricing", icon: Tags, key: "p", page: <PricingPage />, timeless: true },
      { path: "/invoice", title: "Invoice", icon: FileCheck, key: "b", page: <InvoicePage />, timeless: true },
    ],
  },
  {
    heading: "Stack",
    routes: [
      { path: "/agents", title: "Agents", icon: Bot, key: "y", page: <LedgerView view={agents} /> },
      { path: "/models", title: "Models", icon: Boxes, key: "m", page: <LedgerView view={models} /> },
      { path: "/tools", title: "Tools", icon: Wrench, key: "x", page: <LedgerView view={tools} /> },
      { path: "/mcp-servers", title: "MCP Servers", icon: Plug, key: "s", page: <LedgerView view={mcpServers} /> },
      {
        path: "/mcp-inspector",
        title: "MCP Inspector",
        icon: ScanSearch,
        key: "i",
        page: <LedgerView view={mcpInspector} />,
      },
      { path: "/vector", title: "Vector Database", icon: Database, key: "v", page: <LedgerView view={vector} /> },
      { path: "/guardrails", title: "Guardrails", icon: ShieldAlert, key: "r", page: <LedgerView view={guardrails} /> },
    ],
  },
  {
    heading: "Runtime",
    routes: [
      {
        path: "/sources",
        title: "Sources",
        icon: RadioTower,
        key: "n",
        page: <SourcesPage />,
        timeless: true,
        need: "viewer",
      },
      { path: "/host", title: "Host", icon: Cpu, key: "h", page: <MetricView view={host} /> },
      { path: "/web", title: "Web Application", icon: Globe, key: "w", page: <MetricView view={web} /> },
      { path: "/logs", title: "Logs", icon: ScrollText, key: "l", page: <LogsPage />, need: "viewer" },
      { path: "/audit", title: "Audit", icon: ShieldCheck, key: "a", page: <AuditPage />, need: "admin" },
      {
        path: "/access",
        title: "Access",
        icon: KeyRound,
        key: "z",
        page: <AccessPage />,
        timeless: true,
        need: "owner",
      },
    ],
  },
];

export const ROUTES = NAVIGATION.flatMap(({ routes }) => routes);

export function offered(routes: Route[]): Route[] {
  return routes.filter(({ need }) => can(need));
}

export interface Screen extends Pick<Route, "title" | "page" | "timeless"> {
  /** Screens with different ids share no state. */
  id: string;
  /** The entry of the navigation that the screen belongs to. */
  section?: Route;
}

function decoded(segment: string | undefined): string | undefined {
  try {
    return segment ? decodeURIComponent(segment) : undefined;
  } catch {
    return segment;
  }
}

export function currentScreen(): Screen {
  const [, first, second] = path.value.split("/");
  const section = ROUTES.find((route) => route.path === `/${first || "overview"}`);
  const id = decoded(second) ?? param("thread");
  const need = id !== undefined && section?.path === "/conversations" ? "viewer" : section?.need;
  if (section && need && !can(need)) {
    return { id: "refused", section, title: section.title, timeless: true, page: <NotAllowed need={need} /> };
  }
  if (id !== undefined && section?.path === "/traces") {
    const pinned = pinnedTurn.value;
    if (pinned && pinned !== id) {
      return {
        id: `turn ${id} ${pinned}`,
        section,
        title: "Side by side",
        timeless: true,
        page: <SideBySide a={pinned} b={id} />,
      };
    }
    return { id: `turn ${id}`, section, title: "Turn", timeless: true, page: <TracePage id={id} /> };
  }
  if (id !== undefined && section?.path === "/conversations") {
    return { id: `thread ${id}`, section, title: "Thread", timeless: true, page: <ConversationPage id={id} /> };
  }
  const tool = param("history");
  if (tool && section?.path === "/tools") {
    return {
      id: `tool ${tool}`,
      section,
      title: "History of a tool",
      timeless: true,
      page: <ToolHistory name={tool} />,
    };
  }
  if (section && !second) return { ...section, id: section.path, section };
  const page = <Empty icon={Activity} title="No such page" text="Choose one from the navigation." />;
  return { id: "missing", title: "Not found", timeless: true, page };
}
