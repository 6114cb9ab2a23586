import { preference } from "../state/preference";

const [LEAST, USUAL, MOST] = [30, 58, 95];
const KEY_STEP = 4;

const within = (percent: number) => Math.round(Math.max(LEAST, Math.min(MOST, percent)));
const width = preference("drawer-width", (stored) => (typeof stored === "number" ? within(stored) : USUAL));

/** In percent of the window. */
export const drawerWidth = width.current;

/** Resizes the drawer, by a drag or the arrow keys. */
export function DrawerEdge() {
  function onPointerMove(event: PointerEvent): void {
    if (!(event.currentTarget as Element).hasPointerCapture(event.pointerId)) return;
    width.set(within(100 - (100 * event.clientX) / window.innerWidth));
  }

  function onKeyDown({ key }: KeyboardEvent): void {
    const step = { ArrowLeft: KEY_STEP, ArrowRight: -KEY_STEP }[key];
    if (step) width.set(within(drawerWidth.value + step));
  }

  return (
    <hr
      class="drawer-edge"
      tabIndex={0}
      aria-label="Width of the drawer"
      aria-orientation="vertical"
      aria-valuemin={LEAST}
      aria-valuemax={MOST}
      aria-valuenow={drawerWidth.value}
      onPointerDown={(event) => {
        event.preventDefault();
        event.currentTarget.setPointerCapture(event.pointerId);
      }}
      onPointerMove={onPointerMove}
      onKeyDown={onKeyDown}
    />
  );
}
