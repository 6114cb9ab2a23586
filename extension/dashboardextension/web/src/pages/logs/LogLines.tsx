import { ArrowUpRight } from "lucide-preact";
import { useState } from "preact/hooks";
import { get } from "../../api/client";
import type { LogRecord } from "../../api/types";
import { type Pages, usePages } from "../../api/usePages";
import { Badge, toneOf } from "../../components/Badge";
import { CopyButton } from "../../components/Controls";
import { Banner } from "../../components/Feedback";
import { Hit, Marked } from "../../components/Marked";
import { Dialog } from "../../components/Overlay";
import { Attributes, Facts, LongText } from "../../components/Text";
import { Value } from "../../filter/Value";
import { fullTime, millisecond, timestamp } from "../../format/time";
import { here } from "../../state/location";
import { conversationHref, pageHref } from "../../state/scope";
import { turnHref } from "../../turns/address";
import type { LogFilter } from "./levels";

const PAGE = 200;
const MAX_LINE = 600;

export function useLogPages(filter: LogFilter, question: unknown): Pages<LogRecord> {
  return usePages(async (cursor) => {
    const { logs, next_cursor } = await get("/logs", { ...filter, limit: PAGE, cursor, preview: true });
    return { rows: logs, cursor: next_cursor };
  }, question);
}

function LogDialog({ log, onClose }: { log: LogRecord; onClose: () => void }) {
  const link = (text: string | undefined, href: (id: string) => string) =>
    text && (
      <a class="link mono" href={href(text)} onClick={onClose}>
        {text}
      </a>
    );
  return (
    <Dialog title="Log record" onClose={onClose}>
      <div class="row">
        <Badge tone={toneOf(log.level)}>{log.level}</Badge>
        <span class="muted">{fullTime(log.time)}</span>
        <span class="push" />
        <CopyButton text={log.body} label="Copy the text" />
      </div>
      {log.truncated && <Banner tone="info">This record is too large to show whole. An export has all of it.</Banner>}
      {log.body && <LongText text={log.body} code limit={4000} />}
      <Facts
        facts={{
          Service: link(log.service, (service) => here({ service })),
          Logger: log.logger,
          Event: log.event_name,
          Trace: link(log.trace_id, (id) => turnHref(id, { span: log.span_id })),
          Span: log.span_id && <span class="mono">{log.span_id}</span>,
          Conversation: link(log.conversation_id, conversationHref),
          Session: link(log.session_id, (session_id) => pageHref("/logs", { session_id })),
          User: link(log.user_id, (user_id) => pageHref("/logs", { user_id })),
          Message: log.user_message_id,
        }}
      />
      <Attributes values={log.attributes} />
    </Dialog>
  );
}

/** A record's text with its hits marked. A hit that lies elsewhere gets a line of its own. */
function Line({ log: { body, event_name = "", hits } }: { log: LogRecord }) {
  const text = body.length > MAX_LINE ? `${body.slice(0, MAX_LINE)}…` : body || event_name;
  const whole = hits?.find((hit) => hit.text === text);
  return (
    <span class="log-body">
      <Marked text={text} marks={hits && (whole?.marks ?? [])} />
      {hits?.map((hit, index) => hit.text !== text && <Hit key={index} {...hit} />)}
    </span>
  );
}

/** A console of log records. The time opens a record, so that the text stays free to select. */
export function LogLines({ logs }: { logs: LogRecord[] }) {
  const [opened, setOpened] = useState<LogRecord | undefined>(undefined);
  return (
    <>
      <ol class="console">
        {logs.map((log, index) => (
          <li class={`log ${toneOf(log.level) ?? ""}`} key={index} onDblClick={() => setOpened(log)}>
            <button type="button" class="log-time" title="Open the record" onClick={() => setOpened(log)}>
              {timestamp(log.time, millisecond)}
            </button>
            <span class="log-level">{log.level}</span>
            <span class="log-service truncate" title={log.logger}>
              {log.service && <Value field="service" value={log.service} />}
            </span>
            <Line log={log} />
            {log.trace_id && (
              <a class="link log-trace" href={turnHref(log.trace_id, { span: log.span_id })}>
                trace
                <ArrowUpRight size={12} />
              </a>
            )}
          </li>
        ))}
      </ol>
      {opened && <LogDialog log={opened} onClose={() => setOpened(undefined)} />}
    </>
  );
}
