import { useRef } from "preact/hooks";
import { openTurn } from "../turns/address";
import { isPaused, PauseButton } from "./Controls";

function holdsStill(): boolean {
  return isPaused() || openTurn.value !== undefined;
}

/** The rows as they were when the user paused or opened a turn, or the current ones. A new question starts afresh. */
export function useHeld<T>(rows: T[] | undefined, question: unknown): T[] | undefined {
  const key = JSON.stringify(question);
  const held = useRef({ key, rows });
  if (!holdsStill() || held.current.key !== key || !held.current.rows) held.current = { key, rows };
  return held.current.rows;
}

export function LiveControls({ connected, waiting = 0 }: { connected: boolean; waiting?: number }) {
  const paused = waiting > 0 ? `Paused, ${waiting} new` : "Paused";
  const [tone, text] = holdsStill() ? ["", paused] : connected ? ["good", "Live"] : ["warn", "Connecting"];
  return (
    <>
      <span class={`status live-status ${tone}`} role="status">
        {text}
      </span>
      <PauseButton />
    </>
  );
}
