// A turn shows on a page of its own, or in a drawer over any other page, whose address then names it as `turn`.
import { computed } from "@preact/signals";
import { here, type Params, param, path } from "../state/location";

/** Closes the drawer. */
export const NO_TURN: Params = { turn: undefined, turn_tab: undefined, span: undefined, changes: undefined };

/** The turn in the drawer. */
export const openTurn = computed(() => param("turn") || undefined);

/** The turn that others are shown beside. */
export const pinnedTurn = computed(() => param("beside") || undefined);

/** The parameter that names a turn's tab. The page beneath a drawer may have tabs too. */
export function tabParam(): string {
  return openTurn.value ? "turn_tab" : "tab";
}

/** A link that opens a turn over the current page, at a span if one is given. An open drawer keeps its tab. */
export function turnHref(traceId: string, { span, tab }: { span?: string; tab?: string } = {}): string {
  if (path.value === `/traces/${traceId}`) return here({ ...NO_TURN, tab: span ? undefined : tab, span });
  const keptTab = openTurn.value ? param("turn_tab") : tab;
  return here({ turn: traceId, turn_tab: span ? undefined : keptTab, span });
}
