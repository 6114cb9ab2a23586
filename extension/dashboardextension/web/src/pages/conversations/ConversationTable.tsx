import { useEffect } from "preact/hooks";
import type { Dimension, Group } from "../../api/types";
import { useLoad } from "../../api/useLoad";
import { Status } from "../../components/Badge";
import { Chip } from "../../components/Controls";
import { costColumn } from "../../components/Cost";
import { Await } from "../../components/Feedback";
import { type Column, figureColumn, Table } from "../../components/Table";
import { Name, Time } from "../../components/Text";
import { count, duration } from "../../format/number";
import { type Params, param } from "../../state/location";
import { conversationHref, filteredHref, type Scope, scopeKey } from "../../state/scope";
import { DIMENSIONS, valueName } from "../../views/dimensions";
import { query } from "../../views/ledger";

export const MAX_LISTED = 500;

// These describe a whole conversation. The filters of the same names would select its turns instead.
const TRAITS: Dimension[] = ["multi_turn", "has_tools", "has_rag", "tool_band", "duration_band", "status"];

/** A link to the list of the conversations that have a trait. */
export function conversationsHref(params: Params): string {
  const trait = TRAITS.find((name) => params[name] !== undefined);
  const { from, to } = params;
  return filteredHref("/conversations", {
    ...(from && { from, to, window: undefined }),
    only: trait && `${trait}:${params[trait]}`,
  });
}

export function recentConversations(scope: Scope, trait?: Dimension) {
  const group_by = [...new Set(["conversation_id", "status", trait ?? "status"])].join();
  return query({ source: "conversations" }, scope, { group_by, order: "last", limit: MAX_LISTED });
}

interface Row extends Group {
  id: string;
  models: string[];
  rag: boolean;
}

async function load(scope: Scope, trait: Dimension | undefined, value: string | undefined) {
  const [list, models] = await Promise.all([
    recentConversations(scope, trait),
    query({ source: "turns" }, scope, {
      group_by: "conversation_id,model,has_rag",
      order: "last",
      limit: 2 * MAX_LISTED,
    }),
  ]);
  const rows = new Map<string, Row>();
  for (const group of list.groups) {
    const [id = ""] = group.keys;
    if (!trait || group.keys.at(-1) === value) rows.set(id, { ...group, id, models: [], rag: false });
  }
  for (const { keys } of models.groups) {
    const [id = "", model, rag] = keys;
    const row = rows.get(id);
    if (row && model && !row.models.includes(model)) row.models.push(model);
    if (row && rag === "true") row.rag = true;
  }
  return { rows: [...rows.values()], truncated: list.group_count > list.groups.length };
}

const COLUMNS: Column<Row>[] = [
  {
    title: "Started",
    secondary: true,
    rank: ({ first }) => Date.parse(first ?? ""),
    cell: ({ first }) => first && <Time value={first} />,
  },
  { title: "Status", rank: ({ keys }) => keys[1], cell: ({ keys }) => <Status value={keys[1] ?? ""} /> },
  {
    title: "Conversation",
    main: true,
    rank: ({ id }) => id,
    filters: ({ id }) => ({ field: "conversation_id", value: id }),
    cell: ({ id }) => <Name value={id} />,
  },
  { title: "Models", secondary: true, cell: ({ models }) => <Name value={models.join(", ")} /> },
  { title: "RAG", secondary: true, cell: ({ rag }) => (rag ? "yes" : "") },
  figureColumn("Turns", (row) => row.turns, count),
  figureColumn("Tools", (row) => row.tool_calls, count, true),
  figureColumn("Tokens", (row) => row.total_tokens, count, true),
  costColumn(),
  figureColumn("Duration", (row) => row.duration_sum_ms, duration, true),
];

export function ConversationTable({ scope }: { scope: Scope }) {
  const [name, value = ""] = param("only")?.split(":") ?? [];
  const trait = TRAITS.find((each) => each === name);
  // The charts that narrow this list are further down the page.
  useEffect(() => {
    if (trait) window.scrollTo(0, 0);
  }, [trait, value]);
  return (
    <Await loaded={useLoad(() => load(scope, trait, value), [scopeKey.value, trait, value])}>
      {({ rows, truncated }) => (
        <>
          {trait && (
            <div class="card-tools">
              <Chip name="only" label={DIMENSIONS[trait].label}>
                {valueName(trait, value)}
              </Chip>
            </div>
          )}
          <Table
            label="Conversations"
            columns={COLUMNS}
            rows={rows}
            fold={12}
            caveat={truncated && `${count(rows.length)}, from the latest ${MAX_LISTED} conversations`}
            rowKey={({ id }) => id}
            href={({ id }) => conversationHref(id)}
            sortParam="order"
          />
        </>
      )}
    </Await>
  );
}
