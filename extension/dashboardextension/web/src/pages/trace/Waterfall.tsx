import { ChevronDown, ChevronRight, ChevronsDownUp, ChevronsUpDown, Search } from "lucide-preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type { Span, TurnDetail } from "../../api/types";
import { Badge, Swatch, toneOf } from "../../components/Badge";
import { IconButton } from "../../components/Controls";
import { count, decimal, duration, plural, sum } from "../../format/number";
import { money } from "../../state/collector";
import { kindColor } from "../../turns/Shape";
import type { Counted } from "./counted";
import { buildTree, type TreeRow, unfolded } from "./tree";

// Only the rows in view exist, which is what keeps ten thousand spans smooth.
const ROW_HEIGHT = 28;
const OVERSCAN = 10;
const INDENT = 12;
const MAX_INDENTED = 14;

interface RowProps {
  row: TreeRow<Span>;
  top: number;
  extent: number;
  counted: Counted | undefined;
  selected: boolean;
  collapsed: boolean;
}

function Row({
  row: { span, depth, descendants },
  top,
  extent,
  counted: { call, step } = {},
  selected,
  collapsed,
}: RowProps) {
  const Chevron = collapsed ? ChevronRight : ChevronDown;
  const color = kindColor(span.kind, span.status);
  const left = Math.min(99.5, (span.offset_ms / extent) * 100);
  return (
    <div
      class={span.repeats ? "span-row repeat" : "span-row"}
      id={`span-${span.span_id}`}
      data-span={span.span_id}
      role="treeitem"
      tabIndex={-1}
      aria-level={depth + 1}
      aria-selected={selected}
      aria-expanded={descendants > 0 ? !collapsed : undefined}
      style={{ top: `${top}px` }}
    >
      <div class="span-name row" style={{ paddingLeft: `${Math.min(depth, MAX_INDENTED) * INDENT}px` }}>
        <span class="span-toggle">{descendants > 0 && <Chevron size={13} />}</span>
        <Swatch color={color} />
        <bdi class="truncate" title={span.name}>
          {span.name}
        </bdi>
        {collapsed && descendants > 0 && <Badge>+{count(descendants)}</Badge>}
        {span.status !== "ok" && <Badge tone={toneOf(span.status)}>{span.status}</Badge>}
        {step?.outcome && <Badge tone={toneOf(step.outcome)}>{step.outcome}</Badge>}
        {span.repeats && <Badge title={span.reason}>repeat</Badge>}
      </div>
      <span class="span-figure span-usage">{call && count(sum([call.input_tokens, call.output_tokens]))}</span>
      <span class="span-figure span-usage">{call && money(decimal(call.cost_usd))}</span>
      <span class="span-figure">{duration(span.duration_ms)}</span>
      <div class="span-track">
        <span style={{ left: `${left}%`, width: `${(span.duration_ms / extent) * 100}%`, background: color }} />
      </div>
    </div>
  );
}

interface Props {
  turn: TurnDetail;
  counted: Map<string, Counted>;
  selected: string | undefined;
  onSelect: (spanId: string) => void;
}

export function Waterfall({ turn, counted, selected, onSelect }: Props) {
  const tree = useMemo(() => buildTree(turn.spans), [turn]);
  const extent = useMemo(
    () => turn.spans.reduce((end, span) => Math.max(end, span.offset_ms + span.duration_ms), 0) || 1,
    [turn],
  );
  const [collapsed, setCollapsed] = useState<ReadonlySet<string>>(new Set());
  const [text, setText] = useState("");
  const rows = useMemo(() => {
    const wanted = text.toLowerCase();
    if (!wanted) return unfolded(tree, collapsed);
    return tree.filter(({ span }) =>
      [span.name, span.span_id, span.status, span.kind].join(" ").toLowerCase().includes(wanted),
    );
  }, [tree, collapsed, text]);
  const position = useMemo(() => rows.findIndex(({ span }) => span.span_id === selected), [rows, selected]);

  const viewport = useRef<HTMLDivElement | null>(null);
  const [firstInView, setFirstInView] = useState(0);
  const start = Math.max(0, Math.min(firstInView, rows.length - 1) - OVERSCAN);
  const end = firstInView + Math.ceil(window.innerHeight / ROW_HEIGHT) + OVERSCAN;

  useLayoutEffect(() => {
    const element = viewport.current;
    if (!element || position < 0) return;
    const top = position * ROW_HEIGHT;
    element.scrollTop = Math.min(top, Math.max(element.scrollTop, top + ROW_HEIGHT - element.clientHeight));
  }, [selected]);

  function toggle(spanId: string): void {
    const next = new Set(collapsed);
    if (!next.delete(spanId)) next.add(spanId);
    setCollapsed(next);
  }

  function onClick({ target }: MouseEvent): void {
    const spanId = (target as Element).closest<HTMLElement>("[data-span]")?.dataset.span;
    viewport.current?.focus({ preventScroll: true });
    if (spanId === undefined) return;
    if ((target as Element).closest(".span-toggle")) toggle(spanId);
    else onSelect(spanId);
  }

  function onKeyDown(event: KeyboardEvent): void {
    const row = rows[position];
    const open = row && row.descendants > 0 && !collapsed.has(row.span.span_id);
    const move = { ArrowDown: 1, ArrowUp: -1, PageDown: 20, PageUp: -20, Home: -Infinity, End: Infinity }[event.key];
    let next: TreeRow<Span> | undefined;
    if (move) next = rows[Math.max(0, Math.min(rows.length - 1, position + move))];
    else if (row && event.key === "ArrowLeft" && !open) next = tree[row.parent];
    else if (row && event.key === (open ? "ArrowLeft" : "ArrowRight")) toggle(row.span.span_id);
    else return;
    event.preventDefault();
    if (next) onSelect(next.span.span_id);
  }

  const collapseAll = () =>
    setCollapsed(new Set(tree.filter(({ depth }) => depth > 0).map(({ span }) => span.span_id)));
  return (
    <section class="card waterfall" aria-label="Waterfall">
      <header class="card-header row">
        <div class="search">
          <Search size={14} />
          <input
            class="input"
            type="search"
            aria-label="Find spans"
            placeholder="Find spans"
            onInput={(event) => setText(event.currentTarget.value)}
          />
        </div>
        <span class="muted figure push">{plural(text ? rows.length : tree.length, "span")}</span>
        <IconButton icon={ChevronsDownUp} label="Collapse all" onClick={collapseAll} />
        <IconButton icon={ChevronsUpDown} label="Expand all" onClick={() => setCollapsed(new Set())} />
      </header>
      <div class="span-heading" aria-hidden="true">
        <span>Span</span>
        <span class="span-figure span-usage">Tokens</span>
        <span class="span-figure span-usage">Cost</span>
        <span class="span-figure">Duration</span>
        <span class="span-axis">
          <span>0</span>
          <span>{duration(extent)}</span>
        </span>
      </div>
      <div
        class="span-rows"
        ref={viewport}
        role="tree"
        aria-label="Spans"
        aria-activedescendant={position >= start && position < end ? `span-${selected}` : undefined}
        tabIndex={0}
        onScroll={(event) => setFirstInView(Math.floor(event.currentTarget.scrollTop / ROW_HEIGHT))}
        onClick={onClick}
        onKeyDown={onKeyDown}
      >
        <div style={{ height: `${rows.length * ROW_HEIGHT}px` }}>
          {rows.slice(start, end).map((row, index) => (
            <Row
              key={row.span.span_id}
              row={row}
              top={(start + index) * ROW_HEIGHT}
              extent={extent}
              counted={counted.get(row.span.span_id)}
              selected={row.span.span_id === selected}
              collapsed={collapsed.has(row.span.span_id)}
            />
          ))}
        </div>
      </div>
    </section>
  );
}
