import { ChevronDown, ChevronUp, Columns2, Maximize2, X } from "lucide-preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { IconButton } from "../components/Controls";
import { count } from "../format/number";
import { TracePage } from "../pages/trace/TracePage";
import { param, setParams } from "../state/location";
import { traceHref } from "../state/scope";
import { NO_TURN, openTurn, pinnedTurn } from "./address";
import { DrawerEdge, drawerWidth } from "./DrawerEdge";
import { SideBySide } from "./SideBySide";
import { place, stepTurn } from "./stepping";

function rowLink(traceId: string): HTMLElement | undefined {
  const links = [...document.querySelectorAll<HTMLAnchorElement>("main .row-link")];
  return links.find(({ href }) => new URL(href).searchParams.get("turn") === traceId);
}

export function closeDrawer(): void {
  if (!openTurn.value) return;
  const link = rowLink(openTurn.value);
  setParams(NO_TURN);
  link?.focus({ preventScroll: true });
}

export function togglePin(): void {
  setParams({ beside: pinnedTurn.value ? undefined : openTurn.value }, { replace: true });
}

function Stepper() {
  if (!place.value) return null;
  const { list, index } = place.value;
  return (
    <>
      <IconButton icon={ChevronUp} label="Previous turn (k)" disabled={index === 0} onClick={() => stepTurn(-1)} />
      <IconButton
        icon={ChevronDown}
        label="Next turn (j)"
        disabled={index === list.length - 1}
        onClick={() => stepTurn(1)}
      />
      <span class="figure muted" role="status">
        {count(index + 1)} of {count(list.length)}
      </span>
    </>
  );
}

function Drawer({ id }: { id: string }) {
  const body = useRef<HTMLDivElement | null>(null);
  const pinned = pinnedTurn.value;
  const paired = pinned !== undefined && pinned !== id;

  useLayoutEffect(() => {
    rowLink(id)?.closest("tr")?.scrollIntoView({ block: "nearest" });
    body.current?.scrollTo(0, 0);
    const focused = document.activeElement;
    if (!focused?.closest(".drawer-bar") || focused.matches(":disabled")) body.current?.focus({ preventScroll: true });
  }, [id]);

  return (
    <aside
      class={paired ? "drawer wide" : "drawer"}
      aria-label="Turn"
      style={{ "--chosen-width": `${drawerWidth.value}vw` }}
    >
      <DrawerEdge />
      <header class="drawer-bar row">
        <IconButton icon={X} label="Close the turn (Esc)" onClick={closeDrawer} />
        <Stepper />
        <span class="muted truncate push">{pinned === id && "Pinned. Open another turn to see both."}</span>
        <button type="button" class="button small" aria-pressed={Boolean(pinned)} title="Key: p" onClick={togglePin}>
          <Columns2 size={13} />
          Side by side
        </button>
        <a
          class="button square quiet small"
          href={traceHref(id, { tab: param("turn_tab"), span: param("span"), beside: pinned })}
          aria-label="Open as a page"
          title="Open as a page"
        >
          <Maximize2 size={13} />
        </a>
      </header>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: the drawer is scrolled from the keyboard */}
      <div class="drawer-body stack" ref={body} tabIndex={0}>
        {paired ? <SideBySide key={id} a={pinned} b={id} /> : <TracePage key={id} id={id} />}
      </div>
    </aside>
  );
}

/** The turn that the address names, over the page. The page stays usable, and keeps its place. */
export function TurnDrawer({ pinnable }: { pinnable: boolean }) {
  if (openTurn.value) return <Drawer id={openTurn.value} />;
  if (!pinnedTurn.value || !pinnable) return null;
  return (
    <div class="pinned-note row" role="status">
      <Columns2 size={14} />
      <span>
        Open a turn to see it beside <span class="mono">{pinnedTurn.value.slice(0, 8)}</span>
      </span>
      <IconButton icon={X} label="Unpin the turn" onClick={togglePin} />
    </div>
  );
}
