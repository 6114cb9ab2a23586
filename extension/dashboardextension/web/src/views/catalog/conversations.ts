import { count, integer, plural, ratio } from "../../format/number";
import {
  ConversationTable,
  conversationsHref,
  MAX_LISTED,
  recentConversations,
} from "../../pages/conversations/ConversationTable";
import { money } from "../../state/collector";
import { conversationHref } from "../../state/scope";
import { CONVERSATION_FEED } from "../feeds";
import type { View } from "../LedgerView";
import { having, overTime, type Rows, ranking, shares, total } from "../ledger";
import { CONVERSATIONS, COST, COUNT, MEAN_DURATION, mean } from "../measures";
import type { KpiSpec } from "../view";
import { CALLS, TURNS } from "./common";

const ALL: Rows = { source: "conversations", href: conversationsHref };
const EACH: Rows = { ...ALL, href: ({ conversation_id = "" }) => conversationHref(conversation_id) };

const LOOP_DEPTH: KpiSpec = {
  title: "p95 loop depth",
  note: `A conversation's loop depth is the most tool calls in one of its turns. Of the latest ${MAX_LISTED} conversations, 95% went no deeper.`,
  async load(scope) {
    const depths = (await recentConversations(scope)).groups.map((group) => group.max_tool_calls).sort((a, b) => a - b);
    return { text: integer(depths[Math.ceil(depths.length * 0.95) - 1]), detail: `deepest ${integer(depths.at(-1))}` };
  },
};

const share = (title: string, note: string, by: "multi_turn" | "has_tools" | "has_rag") =>
  having(ALL, { title, note, by, values: ["true"], share: true });

export const conversations: View = {
  rows: ALL,
  feed: CONVERSATION_FEED,
  sections: [
    {
      kpis: [
        total(ALL, {
          title: "Conversations",
          note: "Distinct conversation ids. Turns without one are left out.",
          measure: COUNT,
          detail: (t) => plural(t.turns, "turn"),
        }),
        total(ALL, {
          title: "Mean turns",
          note: "Turns over conversations.",
          measure: mean("Turns", (t) => ratio(t.turns, t.count)),
        }),
        total(ALL, {
          title: "Mean cost",
          note: "The cost of priced calls over conversations.",
          measure: mean("Cost", (t) => ratio(COST.of(t), t.count), money),
          detail: (t) => (t.unpriced_calls ? `${count(t.unpriced_calls)} unpriced calls left out` : undefined),
        }),
        total(ALL, {
          title: "Mean duration",
          note: "From the start of the first turn to the end of the last.",
          measure: MEAN_DURATION,
        }),
        share("Multi-turn", "Conversations with more than one turn.", "multi_turn"),
        share("Using tools", "Conversations with a tool call.", "has_tools"),
        share("Using RAG", "Conversations with a retrieval query.", "has_rag"),
        LOOP_DEPTH,
      ],
      panels: [
        {
          kind: "table",
          title: "Conversations",
          note: "The most recently active first. Figures cover the turns in the window.",
          Body: ConversationTable,
        },
      ],
    },
    {
      title: "Patterns",
      panels: [
        overTime(TURNS, {
          title: "Turns by tool calls",
          note: "All turns over time, by how many tools they called.",
          by: "tool_band",
        }),
        overTime(ALL, {
          title: "New conversations",
          note: "Conversations by the time of their first turn in the window.",
          measures: [{ ...COUNT, name: "Conversations" }],
        }),
        ranking(ALL, {
          title: "Loop depth",
          subtitle: "conversations",
          note: "The most tool calls in one turn.",
          by: "tool_band",
          ordered: true,
        }),
        ranking(ALL, {
          title: "Duration",
          subtitle: "conversations",
          note: "From the start of the first turn to the end of the last.",
          by: "duration_band",
          ordered: true,
        }),
        shares(ALL, {
          title: "Worst status",
          subtitle: "conversations",
          note: "The worst status among a conversation's turns.",
          by: "status",
        }),
        ranking(
          { source: "tools" },
          {
            title: "Top tools",
            subtitle: "conversations",
            note: "The tools that most conversations used.",
            by: "tool",
            measure: CONVERSATIONS,
          },
        ),
        ranking(CALLS, {
          title: "Top models",
          subtitle: "conversations",
          note: "The models that most conversations used.",
          by: "model",
          measure: CONVERSATIONS,
        }),
        ranking(EACH, {
          title: "Dearest conversations",
          note: "The cost of priced calls.",
          by: "conversation_id",
          measure: COST,
          absent: "No call has a cost",
        }),
      ],
    },
  ],
};
