import { get } from "../../api/client";
import { useLoad } from "../../api/useLoad";
import { usePages } from "../../api/usePages";
import { CopyButton } from "../../components/Controls";
import { costReading } from "../../components/Cost";
import { Empty } from "../../components/Empty";
import { Await, LoadMore } from "../../components/Feedback";
import { Kpi, Kpis } from "../../components/Kpi";
import { TextSwitch } from "../../components/TextSwitch";
import { ThreadTurn } from "../../components/ThreadTurn";
import { count, duration } from "../../format/number";
import { ScoreList } from "../../scores/ScoreList";
import { TurnScores } from "../../scores/TurnScores";
import { pageHref, windowParams } from "../../state/scope";
import { ALL_TIME } from "../../state/windows";
import { useStepping } from "../../turns/stepping";

export function ConversationPage({ id }: { id: string }) {
  const totals = useLoad(() => get("/query", { source: "conversations", fields: { conversation_id: id } })).data?.total;
  const pages = usePages(async (cursor) => {
    const { turns, next_cursor } = await get("/thread", { conversation_id: id, cursor });
    return { rows: turns.toReversed(), cursor: next_cursor };
  }, id);
  useStepping(pages.data?.toReversed().map(({ turn }) => turn.trace_id) ?? []);
  const everywhere = { conversation_id: id, ...windowParams(ALL_TIME) };

  if (pages.data?.length === 0)
    return <Empty title="No such conversation" text={`No retained turn has the conversation id ${id}.`} />;
  return (
    <div class="stack reading-width">
      <div class="row wrap">
        <h2 class="detail-title truncate">{id}</h2>
        <CopyButton text={id} label="Copy the conversation id" />
        <span class="push" />
        <TextSwitch />
        <a class="button small" href={pageHref("/traces", everywhere)}>
          Turns
        </a>
        <a class="button small" href={pageHref("/logs", everywhere)}>
          Logs
        </a>
      </div>
      <Kpis count={4}>
        <Kpi
          label="Turns"
          reading={totals && { text: count(totals.turns), detail: `over ${duration(totals.duration_sum_ms)}` }}
        />
        <Kpi
          label="Tokens"
          reading={
            totals && {
              text: count(totals.total_tokens),
              detail: `${count(totals.input_tokens)} in, ${count(totals.output_tokens)} out`,
            }
          }
        />
        <Kpi label="Cost" reading={totals && costReading(totals)} />
        <Kpi label="Tool calls" reading={totals && { text: count(totals.tool_calls) }} />
      </Kpis>
      <ScoreList label="Scores of the conversation" scores={pages.data?.[0]?.turn.conversation_scores ?? []} />
      <LoadMore pages={pages} label="Load earlier turns" />
      <Await loaded={pages}>
        {(turns) =>
          turns.toReversed().map((entry) => (
            <ThreadTurn key={entry.turn.trace_id} {...entry}>
              <TurnScores turn={entry.turn} />
            </ThreadTurn>
          ))
        }
      </Await>
    </div>
  );
}
