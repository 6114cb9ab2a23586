import type { Dimension, Filter } from "../api/types";

interface Traits {
  label: string;
  /** The dimension's values, where they have an order of their own. */
  order?: readonly string[];
  names?: Record<string, string>;
  /** The source that has the dimension's values, where turns do not. */
  source?: "calls" | "tools" | "retrievals" | "mcp" | "guardrails";
}

const YES_NO = { true: "yes", false: "no" };

export const DIMENSIONS: Record<Dimension, Traits> = {
  service: { label: "Service" },
  status: { label: "Status", order: ["ok", "running", "incomplete", "cancelled", "error"] },
  model: { label: "Model", source: "calls" },
  provider: { label: "Provider", source: "calls" },
  tool: { label: "Tool", source: "tools" },
  mcp_server: { label: "MCP server", source: "tools" },
  user_id: { label: "User" },
  tenant_id: { label: "Tenant" },
  api_key: { label: "API key" },
  conversation_id: { label: "Conversation" },
  name: { label: "Turn name" },
  operation: { label: "Operation", source: "calls" },
  call_error: { label: "Call error", source: "calls" },
  has_tools: { label: "Uses tools", names: YES_NO },
  has_rag: { label: "Uses RAG", names: YES_NO },
  tool_band: { label: "Tool calls", order: ["0", "1-2", "3-5", "6-10", "11+"] },
  duration_band: { label: "Duration", order: ["<1s", "1-5s", "5-30s", "30s-2m", "2-10m", "10m+"] },
  tool_kind: { label: "Tool kind", source: "tools" },
  mcp_transport: { label: "Transport", source: "tools" },
  mcp_method: { label: "MCP method", source: "mcp" },
  vector_db: { label: "Vector database", source: "retrievals" },
  vector_operation: { label: "Vector operation", source: "retrievals" },
  top_k: { label: "Top k", source: "retrievals" },
  threshold_band: {
    label: "Similarity threshold",
    source: "retrievals",
    order: ["none", "<0.2", "0.2-0.4", "0.4-0.6", "0.6-0.8", "0.8+"],
  },
  guardrail: { label: "Guardrail", source: "guardrails" },
  outcome: { label: "Outcome", source: "guardrails" },
  multi_turn: { label: "Several turns", names: YES_NO },
};

export const FILTERS = Object.keys(DIMENSIONS).filter((name) => name !== "multi_turn") as (keyof Filter)[];

export const NOT_SET = "(not set)";

export function valueName(dimension: Dimension, value: string): string {
  const { names } = DIMENSIONS[dimension];
  return (names && Object.hasOwn(names, value) ? names[value] : value) || NOT_SET;
}

/** Compares values by the dimension's own order, or else as text with numbers in it. */
export function inOrder(dimension: Dimension): (a: string, b: string) => number {
  const { order } = DIMENSIONS[dimension];
  return (a, b) => (order ? order.indexOf(a) - order.indexOf(b) : a.localeCompare(b, "en", { numeric: true }));
}
