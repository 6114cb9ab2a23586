import type { FunctionComponent } from "preact";
import { useEffect, useMemo, useRef } from "preact/hooks";
import { TurnAgents } from "../../agents/Agents";
import { ApiError, get, url } from "../../api/client";
import type { TurnDetail } from "../../api/types";
import { useLoad } from "../../api/useLoad";
import { Badge, TurnStatus, toneOf } from "../../components/Badge";
import { Card } from "../../components/Card";
import { type Choice, CopyButton, chosen, DownloadLink, Tabs } from "../../components/Controls";
import { costReading } from "../../components/Cost";
import { TurnDoubts } from "../../components/Doubts";
import { Empty } from "../../components/Empty";
import { Await, Banner, LoadMore, Placeholder } from "../../components/Feedback";
import { Kpi, Kpis } from "../../components/Kpi";
import { Facts, LongText } from "../../components/Text";
import { TextSwitch } from "../../components/TextSwitch";
import { ThreadTurn } from "../../components/ThreadTurn";
import { TurnContext } from "../../context/TurnContext";
import { count, decimal, duration, plural } from "../../format/number";
import { fullTime, MINUTE } from "../../format/time";
import { Cases } from "../../scores/Cases";
import { TurnScores } from "../../scores/TurnScores";
import { money } from "../../state/collector";
import { here, param, setParams } from "../../state/location";
import { refreshedAt, useRefreshHold } from "../../state/refresh";
import { conversationHref } from "../../state/scope";
import { can, type Need } from "../../state/session";
import { tabParam } from "../../turns/address";
import { fieldsOf, Values } from "../../turns/values";
import { DIMENSIONS, traitsOf } from "../../views/dimensions";
import { LogLines, useLogPages } from "../logs/LogLines";
import { countedBySpan } from "./counted";
import { EraseTurn } from "./EraseTurn";
import { Calls, hasRuns, Runs } from "./Ledger";
import { SpanPanel } from "./SpanPanel";
import { Waterfall } from "./Waterfall";

interface Props {
  turn: TurnDetail;
}

function Timeline({ turn }: Props) {
  const counted = useMemo(() => countedBySpan(turn), [turn]);
  const wanted = param("span") ?? turn.calls.find(({ operation }) => operation !== "embeddings")?.span_id;
  const span = turn.spans.find(({ span_id }) => span_id === wanted) ?? turn.spans[0];
  if (!span) return <Placeholder>No spans of this turn are stored.</Placeholder>;
  return (
    <div class="timeline">
      <Waterfall
        turn={turn}
        counted={counted}
        selected={span.span_id}
        onSelect={(id) => setParams({ span: id }, { replace: true })}
      />
      <SpanPanel key={span.span_id} turn={turn} span={span} counted={counted.get(span.span_id)} />
    </div>
  );
}

function Messages({ turn: { trace_id } }: Props) {
  const loaded = useLoad(() => get("/turns/{trace_id}/thread", { trace_id }));
  const thread = useRef<HTMLDivElement | null>(null);
  useEffect(() => {
    thread.current?.querySelector("mark")?.scrollIntoView({ block: "nearest" });
  }, [loaded.data === undefined]);
  return (
    <div class="stack reading-width" ref={thread}>
      <Await loaded={loaded}>
        {({ turns }) => turns.map((entry) => <ThreadTurn key={entry.turn.trace_id} {...entry} />)}
      </Await>
    </div>
  );
}

function Logs({ turn: { trace_id } }: Props) {
  const pages = useLogPages({ trace_id }, trace_id);
  return (
    <Card title="Logs" subtitle="newest first" flush>
      <Await loaded={pages}>
        {(logs) =>
          logs.length > 0 ? <LogLines logs={logs} /> : <Placeholder>No log record carries this trace's id.</Placeholder>
        }
      </Await>
      <LoadMore pages={pages} />
    </Card>
  );
}

function Fields({ turn }: Props) {
  const facts = [...fieldsOf(turn)]
    .filter(([field]) => field.includes(".") || Object.hasOwn(DIMENSIONS, field))
    .map(([field, values]) => [field, <Values key={field} field={field} values={values} />]);
  return (
    <Card title="Fields" subtitle="what filters, columns and the explorer know of this turn">
      {turn.attributes_cut && (
        <Banner tone="info">The turn has more attributes than are kept. Its spans have all.</Banner>
      )}
      <Facts facts={Object.fromEntries(facts)} />
    </Card>
  );
}

function Raw({ turn }: Props) {
  const text = useMemo(() => JSON.stringify(turn), [turn]);
  const { trace_id } = turn;
  const actions = (
    <>
      <CopyButton text={text} label="Copy the JSON" />
      <DownloadLink href={url("/turns/{trace_id}", { trace_id })} file={`${trace_id}.json`}>
        JSON
      </DownloadLink>
      {can("viewer") && (
        <DownloadLink href={url("/turns/{trace_id}/otlp", { trace_id })} file={`${trace_id}.otlp.json`}>
          OTLP
        </DownloadLink>
      )}
    </>
  );
  return (
    <Card title="The turn and its spans" actions={actions}>
      <LongText text={text} code limit={100_000} />
    </Card>
  );
}

type Tab = Choice & { Body: FunctionComponent<Props>; need?: Need; fits?: (turn: TurnDetail) => unknown };

const TIMELINE = { id: "timeline", label: "Timeline", Body: Timeline };
const OTHER_TABS: Tab[] = [
  { id: "messages", label: "Messages", Body: Messages, need: "viewer" },
  { id: "calls", label: "Calls", Body: Calls },
  { id: "context", label: "Context", Body: TurnContext },
  { id: "agents", label: "Agents", Body: TurnAgents, fits: (turn) => turn.agent_runs },
  { id: "runs", label: "Runs", Body: Runs, fits: hasRuns },
  { id: "cases", label: "Cases", Body: Cases, need: "viewer", fits: (turn) => turn.cases },
  { id: "fields", label: "Fields", Body: Fields },
  { id: "logs", label: "Logs", Body: Logs, need: "viewer" },
  { id: "raw", label: "Raw JSON", Body: Raw },
];

const IDENTITY = ["service", "environment", "version", "user_id", "tenant_id", "api_key", "finish_reason"];

function Identity({ turn }: Props) {
  const fields = fieldsOf(turn);
  const shown = [...IDENTITY, ...Object.keys(turn.labels ?? {}).map((key) => `label.${key}`)];
  const masked = Object.keys(turn.masked ?? {}).join(", ");
  return (
    <ul class="identity">
      <li class="muted">{fullTime(turn.start)}</li>
      {turn.conversation_id && (
        <li class="row">
          <span class="muted">Conversation</span>
          <a class="link truncate" href={conversationHref(turn.conversation_id)}>
            {turn.conversation_id}
          </a>
        </li>
      )}
      {shown
        .filter((field) => fields.has(field))
        .map((field) => (
          <li class="row" key={field}>
            <span class="muted">{traitsOf(field).label}</span>
            <Values field={field} values={fields.get(field)} />
          </li>
        ))}
      {masked && (
        <li class="row">
          <span class="muted">Masked</span>
          <span class="truncate">{masked}</span>
        </li>
      )}
    </ul>
  );
}

function Trouble({ turn }: Props) {
  const failed = turn.spans.filter(({ status }) => status === "error");
  // A failure marks its ancestors too; the last to begin is nearest to the cause.
  const cause = failed.findLast(({ status_message }) => status_message) ?? failed.at(-1);
  const stops = turn.steps.filter(({ outcome }) => toneOf(outcome) === "bad" || toneOf(outcome) === "warn");
  const spanLink = (spanId: string) => here({ [tabParam()]: undefined, span: spanId });
  return (
    <>
      {cause && (
        <Banner tone="bad">
          <a href={spanLink(cause.span_id)}>{cause.name}</a> failed
          {failed.length > 1 && `, with ${plural(failed.length - 1, "other span")}`}
          {`: ${(cause.status_message ?? cause.error_type ?? (can("viewer") ? "no reason was given" : "its message is content")).slice(0, 300)}`}
        </Banner>
      )}
      {stops.slice(0, 3).map(({ span_id, name, operation, outcome }) => (
        <Banner key={span_id} tone="warn">
          <a href={spanLink(span_id)}>{name ?? operation}</a>: {outcome}
        </Banner>
      ))}
    </>
  );
}

function Detail({ turn }: Props) {
  const tabs = [TIMELINE, ...OTHER_TABS.filter(({ need, fits }) => can(need) && (!fits || fits(turn)))] as const;
  const { Body } = chosen(tabParam(), tabs);
  const reported = turn.reported_cost_usd && `emitter says ${money(decimal(turn.reported_cost_usd))}`;
  const requested = turn.requested_tools && `${count(turn.requested_tools.length)} more requested`;
  const retries = turn.retries > 0 && plural(turn.retries, "retry", "retries");
  return (
    <>
      <div>
        <div class="row wrap">
          <h2 class="detail-title truncate">{turn.name || turn.trace_id}</h2>
          <TurnStatus {...turn} />
          {turn.has_rag && <Badge>RAG</Badge>}
          <span class="mono muted push truncate">{turn.trace_id}</span>
          <CopyButton text={turn.trace_id} label="Copy the trace id" />
          {can("owner") && <EraseTurn turn={turn} />}
        </div>
        <Identity turn={turn} />
      </div>
      <Kpis count={5}>
        <Kpi label="Duration" reading={{ text: duration(turn.duration_ms), detail: plural(turn.span_count, "span") }} />
        <Kpi
          label="Tokens"
          reading={{
            text: count(turn.total_tokens),
            detail: `${count(turn.input_tokens)} in, ${count(turn.output_tokens)} out`,
          }}
        />
        <Kpi label="Cost" reading={{ detail: reported, ...costReading(turn) }} />
        <Kpi
          label="Model calls"
          reading={{
            text: count(turn.model_calls),
            detail: [retries, ...(turn.models ?? [])].filter(Boolean).join(", "),
          }}
        />
        <Kpi
          label="Tool calls"
          reading={{
            text: count(turn.tool_calls),
            detail: [requested, ...new Set(turn.tools.map(({ name }) => name))].filter(Boolean).join(", "),
          }}
        />
      </Kpis>
      <TurnScores turn={turn} />
      <TurnDoubts doubts={turn.doubts} />
      <Trouble turn={turn} />
      {turn.truncated && (
        <Banner tone="info">
          This turn is too large to show whole: these are its first {plural(turn.spans.length, "span")}. The totals
          count everything, and the OTLP download under Raw JSON has every span.
        </Banner>
      )}
      <div class="turn-tabs row">
        <Tabs tabs={tabs} name={tabParam()} />
        {(Body === Timeline || Body === Messages) && <TextSwitch />}
      </div>
      <Body turn={turn} />
    </>
  );
}

export function TracePage({ id }: { id: string }) {
  const loaded = useLoad(() => get("/turns/{trace_id}", { trace_id: id }));
  const { data: turn, error } = loaded;
  // Late spans come soon after a turn's end. After that it is read again only on request.
  const ended = turn && turn.status !== "running" ? Date.parse(turn.start) + turn.duration_ms : Infinity;
  useRefreshHold(refreshedAt.value - ended > MINUTE);

  if (!turn && error instanceof ApiError && error.status === 404) {
    return (
      <Empty
        title="No such turn"
        text="It may not have arrived yet, have no GenAI span, be past retention, or have been erased."
      />
    );
  }
  return <Await loaded={loaded}>{(detail) => <Detail turn={detail} />}</Await>;
}
