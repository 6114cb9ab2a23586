import { useState } from "preact/hooks";
import { get } from "../api/client";
import type { Schemas, TurnDetail } from "../api/types";
import { useLoad } from "../api/useLoad";
import { Badge, Swatch } from "../components/Badge";
import { Card } from "../components/Card";
import { Await, Banner, Placeholder } from "../components/Feedback";
import { type Column, figureColumn, Table } from "../components/Table";
import { Name } from "../components/Text";
import { count, decimal, integer, percent, ratio } from "../format/number";
import { money } from "../state/collector";
import { here } from "../state/location";
import { tabParam } from "../turns/address";
import { BY_PLACE, ESTIMATE, PART_ORDER, PARTS } from "./parts";

type Call = Schemas["CallContext"];
type Share = Schemas["ContextPart"];

const MAX_BANNERS = 3;
// Below this share of the window, bars drawn against it are too short to read.
const READABLE = 0.25;

function label({ part, tool, mcp_server, tokens }: Share): string {
  return `${[PARTS[part].name, mcp_server, tool].filter(Boolean).join(", ")}: ${integer(tokens)} tokens`;
}

function Bar({ call, full }: { call: Call; full: number }) {
  const room = Math.min(call.context_window ?? full, full);
  const width = (tokens: number, of = full) => ({ width: `${(tokens / of) * 100}%` });
  return (
    <span class="context-track">
      <span class="context-parts" style={width(room)}>
        {call.parts.map((share, index) => (
          <span
            key={index}
            title={label(share)}
            style={{ ...width(share.tokens, room), background: PARTS[share.part].color }}
          />
        ))}
      </span>
      <span
        class="context-cached"
        title={`${integer(call.cache_read_tokens)} tokens read from the cache`}
        style={width(Math.min(call.cache_read_tokens ?? 0, call.input_tokens))}
      />
    </span>
  );
}

function shareColumns({ input_tokens }: Call): Column<Share>[] {
  return [
    {
      title: "Part",
      main: true,
      cell: ({ part }) => (
        <span class="row">
          <Swatch color={PARTS[part].color} /> {PARTS[part].name}
        </span>
      ),
    },
    { title: "MCP server", shrinks: true, cell: ({ mcp_server }) => mcp_server && <Name value={mcp_server} /> },
    { title: "Tool", shrinks: true, secondary: true, cell: ({ tool }) => tool && <Name value={tool} /> },
    figureColumn("Tokens", ({ tokens }) => tokens, integer),
    figureColumn("Share", ({ tokens }) => ratio(tokens, input_tokens), percent, true),
    figureColumn("Cost", ({ cost_usd }) => decimal(cost_usd), money),
  ];
}

function spanLink({ span_id }: Call): string {
  return here({ [tabParam()]: undefined, span: span_id });
}

function Breaks({ calls }: { calls: Call[] }) {
  const broken = calls.flatMap((call, index) => (call.cache_break ? { call, index, ...call.cache_break } : []));
  return (
    <>
      {broken.slice(0, MAX_BANNERS).map(({ call, index, tokens, lost_usd, detail, mend }) => (
        <Banner key={call.span_id} tone="warn">
          <a href={spanLink(call)}>Call {index + 1}</a> missed the cache for {integer(tokens)} tokens
          {lost_usd && `, which cost ${money(decimal(lost_usd))} more`}. {detail} {mend}
        </Banner>
      ))}
    </>
  );
}

function Calls({ calls, more }: { calls: Call[]; more: boolean }) {
  const [chosen, choose] = useState<string>();
  const [wanted, wantWindow] = useState<boolean>();
  const largest = Math.max(...calls.map((call) => call.input_tokens));
  const window = Math.max(...calls.map((call) => call.context_window ?? 0));
  const inWindow = window > 0 && (wanted ?? largest >= window * READABLE);
  const open = calls.find(({ span_id }) => span_id === chosen) ?? calls.findLast((c) => c.input_tokens === largest);
  const toggle = window > 0 && (
    <label class="row">
      <input type="checkbox" checked={inWindow} onChange={() => wantWindow(!inWindow)} />
      Against the window of {count(window)}
    </label>
  );
  return (
    <>
      <Breaks calls={calls} />
      <Card
        title="Input of each call"
        subtitle={more ? `estimated, the first ${count(calls.length)} calls` : "estimated"}
        note={`${ESTIMATE} The line under a bar is what was read from the cache.`}
        actions={toggle}
      >
        <ol class="context-calls">
          {calls.map((call, index) => (
            <li key={call.span_id}>
              <button type="button" aria-pressed={call === open} onClick={() => choose(call.span_id)}>
                <span class="truncate" title={[call.agent, call.model].filter(Boolean).join(", ")}>
                  <span class="muted">{index + 1}</span> {call.model}
                </span>
                <Bar call={call} full={inWindow ? Math.max(window, largest) : largest} />
                <span class="row context-figures">
                  {call.cache_break && (
                    <span title={call.cache_break.detail}>
                      <Badge tone="warn">cache broke</Badge>
                    </span>
                  )}
                  <span class="figure push">{count(call.input_tokens)}</span>
                  <span class="figure muted" title="Of the model's context window">
                    {percent(ratio(call.input_tokens, call.context_window))}
                  </span>
                </span>
              </button>
            </li>
          ))}
        </ol>
        <div class="legend">
          {PART_ORDER.filter((part) => calls.some(({ parts }) => parts.some((each) => each.part === part))).map(
            (part) => (
              <span key={part} class="row">
                <Swatch color={PARTS[part].color} /> {PARTS[part].name}
              </span>
            ),
          )}
        </div>
      </Card>
      {open && (
        <Card
          title={`Call ${calls.indexOf(open) + 1}`}
          subtitle="estimated"
          note={BY_PLACE}
          actions={
            <a class="link" href={spanLink(open)}>
              Its span
            </a>
          }
          flush
        >
          <Table label="Parts of the call" columns={shareColumns(open)} rows={open.parts} fold={20} />
        </Card>
      )}
    </>
  );
}

export function TurnContext({ turn: { trace_id } }: { turn: TurnDetail }) {
  return (
    <Await loaded={useLoad(() => get("/turns/{trace_id}/context", { trace_id }))}>
      {({ calls, next_offset }) =>
        calls.length > 0 ? (
          <Calls calls={calls} more={next_offset !== undefined} />
        ) : (
          <Placeholder>No model call of this turn reported its input.</Placeholder>
        )
      }
    </Await>
  );
}
