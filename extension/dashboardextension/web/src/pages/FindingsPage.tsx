import { CircleCheck, Lightbulb } from "lucide-preact";
import { useState } from "preact/hooks";
import { get, post } from "../api/client";
import type { Schemas } from "../api/types";
import { useAction } from "../api/useAction";
import { useLoad } from "../api/useLoad";
import { Badge, toneOf } from "../components/Badge";
import { Card } from "../components/Card";
import { chosen, Segmented, Tabs } from "../components/Controls";
import { Empty } from "../components/Empty";
import { Await, Banner, ErrorBanner, Placeholder } from "../components/Feedback";
import { FilterBar } from "../components/FilterBar";
import { Form } from "../components/Form";
import { Snippet } from "../components/Text";
import { TurnTable } from "../components/TurnTable";
import { NarrowFilter } from "../filter/NarrowFilter";
import { count, decimal, plural } from "../format/number";
import { ago, fullTime } from "../format/time";
import { money } from "../state/collector";
import { param, setParams } from "../state/location";
import { pageHref, type Scope, scope, scopeKey, selection } from "../state/scope";
import { turnHref } from "../turns/address";

type Finding = Schemas["Finding"];

const MAX_FINDINGS = 500;
const FIRST_TURNS = 3;

const SEVERITIES = [
  { id: "", label: "All" },
  { id: "critical", label: "Critical" },
  { id: "warning", label: "Warning" },
  { id: "info", label: "Info" },
] as const;

const KINDS = new Map([
  ["tool_loop", "Tool loop"],
  ["secret_to_mcp", "Secret sent to MCP"],
  ["cost_outlier", "Cost outlier"],
  ["mcp_failing", "Failing MCP server"],
  ["budget", "Budget"],
  ["cache_miss", "Cache never hit"],
  ["tool_changed", "Tool changed"],
  ["cache_break", "Broken cache"],
  ["unused_server", "Unused MCP server"],
  ["oversized_result", "Oversized result"],
  ["context_full", "Context nearly full"],
  ["rule", "Your rule"],
]);

const kindName = (kind: string) => KINDS.get(kind) ?? kind;

function FindingRow({ finding }: { finding: Finding }) {
  const [all, setAll] = useState(false);
  const { severity, kind, title, detail, service, tenant_id, user_id, first_seen, last_seen, trace_ids, cost_usd } =
    finding;
  const facts = [
    kindName(kind),
    service,
    tenant_id,
    user_id,
    finding.count > 1 && `${count(finding.count)} times, first ${ago(first_seen)}`,
  ];
  return (
    <li class="finding">
      <Badge tone={toneOf(severity)}>{severity}</Badge>
      <div class="finding-body">
        <h3>{title}</h3>
        <p>{detail}</p>
        <div class="row wrap finding-facts">
          <span class="muted">{facts.filter(Boolean).join(" · ")}</span>
          {trace_ids.slice(0, all ? undefined : FIRST_TURNS).map((id) => (
            <a class="badge accent figure" key={id} href={turnHref(id)} title="Open the turn">
              turn {id.slice(0, 8)}
            </a>
          ))}
          {!all && trace_ids.length > FIRST_TURNS && (
            <button type="button" class="link" onClick={() => setAll(true)}>
              {trace_ids.length - FIRST_TURNS} more
            </button>
          )}
        </div>
      </div>
      <div class="finding-side">
        <span class="muted" title={fullTime(last_seen)}>
          {ago(last_seen)}
        </span>
        {cost_usd && (
          <span>
            <strong>{money(decimal(cost_usd))}</strong> <span class="muted">at stake</span>
          </span>
        )}
      </div>
    </li>
  );
}

function findingsIn(
  { period, filter: { service, tenant_id } }: Scope,
  narrowed?: { severity?: Finding["severity"]; kind?: string },
) {
  return get("/findings", { ...period, service, tenant_id, ...narrowed, limit: MAX_FINDINGS });
}

/** Points to the findings in the window, if there are any. */
export function FindingsLink() {
  const findings = useLoad(() => findingsIn(scope.value), scopeKey.value).data?.findings ?? [];
  const critical = findings.filter(({ severity }) => severity === "critical").length;
  if (findings.length === 0) return null;
  return (
    <a class="button" href={pageHref("/findings")}>
      <Lightbulb size={14} />
      {plural(findings.length, "finding")}
      {critical > 0 && <Badge tone="bad">{critical} critical</Badge>}
    </a>
  );
}

function Findings() {
  const severity = chosen("severity", SEVERITIES).id || undefined;
  const kind = param("kind") || undefined;
  const { service, tenant_id } = scope.value.filter;
  const loaded = useLoad(() => findingsIn(scope.value, { severity, kind }), [scopeKey.value, severity, kind]);
  return (
    <>
      <div class="filter-bar row wrap">
        <NarrowFilter noun="Findings" fields={["service", "tenant_id"]} />
        <Segmented
          label="Severity"
          choices={SEVERITIES}
          value={severity ?? ""}
          onChange={(id) => setParams({ severity: id || undefined })}
        />
        <select
          class="input"
          aria-label="Kind"
          value={kind ?? ""}
          onChange={(event) => setParams({ kind: event.currentTarget.value || undefined })}
        >
          <option value="">Every kind</option>
          {[...KINDS].map(([id, label]) => (
            <option key={id} value={id}>
              {label}
            </option>
          ))}
        </select>
      </div>
      <Await loaded={loaded}>
        {({ findings }) =>
          findings.length === 0 ? (
            <Empty
              icon={CircleCheck}
              title={
                severity || kind || service || tenant_id ? "No findings match" : "Nothing to look at in this window"
              }
              text="Finished turns are checked for tool loops, secrets sent to MCP servers, unusual cost, failing servers, passed budgets, prompts that never hit the cache, and your own rules."
            />
          ) : (
            <Card
              title="Findings"
              subtitle={`${findings.length < MAX_FINDINGS ? "" : "the newest "}${count(findings.length)}`}
              flush
            >
              <ul>
                {findings.map((finding) => (
                  <FindingRow key={finding.id} finding={finding} />
                ))}
              </ul>
            </Card>
          )
        }
      </Await>
    </>
  );
}

const EXAMPLES = ["turn.tool_calls > 10", "turn.cost_usd > 0.5", 'tool.status == "error"'];

function ruleConfig(condition: string): string {
  // In the collector's YAML a quote and a dollar sign are each escaped by doubling.
  const quoted = `'${condition.replace(/['$]/g, "$&$&").replace(/\s*\n\s*/g, " ")}'`;
  return `extensions:\n  dashboard:\n    findings:\n      rules:\n        - name: my_rule\n          condition: ${quoted}`;
}

function Replay() {
  const [condition, setCondition] = useState(param("condition") ?? "");
  const [result, setResult] = useState<(Schemas["Replay"] & { condition: string }) | undefined>(undefined);
  const { busy, error, run } = useAction();

  const replay = () =>
    run(async () => {
      setResult(undefined);
      setParams({ condition }, { replace: true });
      setResult({ ...(await post("/findings/replay", { condition }, selection(scope.value))), condition });
    });

  return (
    <>
      <FilterBar />
      <Card title="Try a rule" subtitle="an OTTL condition, replayed over the selected turns">
        <Form onSubmit={replay}>
          <textarea
            class="input mono"
            aria-label="Condition"
            rows={2}
            required
            spellcheck={false}
            placeholder={EXAMPLES[0]}
            value={condition}
            onInput={(event) => setCondition(event.currentTarget.value)}
          />
          <ErrorBanner error={error} />
          <div class="row wrap">
            <span class="muted">Examples</span>
            {EXAMPLES.map((example) => (
              <button type="button" class="button small quiet mono" key={example} onClick={() => setCondition(example)}>
                {example}
              </button>
            ))}
            <button type="submit" class="button primary push" disabled={busy}>
              Replay
            </button>
          </div>
        </Form>
      </Card>
      {busy && <div class="skeleton" aria-busy="true" />}
      {result && (
        <>
          {result.failed > 0 && (
            <Banner tone="warn">
              The condition failed on {plural(result.failed, "turn")}: {result.failure}
            </Banner>
          )}
          <Card
            title="Would have caught"
            subtitle={`${count(result.matched)} of ${result.truncated ? "the newest " : ""}${plural(result.scanned, "turn")}`}
            flush
          >
            {result.turns.length > 0 ? (
              <TurnTable label="Would have caught" turns={result.turns} />
            ) : (
              <Placeholder>No turn meets the condition.</Placeholder>
            )}
          </Card>
          <Snippet title="To keep the rule, add it to the collector's config" text={ruleConfig(result.condition)} />
        </>
      )}
    </>
  );
}

const TABS = [
  { id: "findings", label: "Findings", Body: Findings },
  { id: "replay", label: "Try a rule", Body: Replay },
] as const;

export function FindingsPage() {
  const { Body } = chosen("tab", TABS);
  return (
    <>
      <Tabs tabs={TABS} />
      <Body />
    </>
  );
}
