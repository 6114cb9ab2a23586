import { ChevronDown, Clock, RefreshCw } from "lucide-preact";
import { useState } from "preact/hooks";
import { IconButton, Segmented } from "../components/Controls";
import { ErrorBanner } from "../components/Feedback";
import { Field, Form, type Values } from "../components/Form";
import { Menu } from "../components/Overlay";
import { localInput, MINUTE, timeSpan, timeZone } from "../format/time";
import { setParams } from "../state/location";
import { DEFAULT_REFRESH_SECONDS, loading, refresh, refreshSeconds } from "../state/refresh";
import { fixedRange, rangeParams, refreshesOnRequest, scope, windowId, windowParams } from "../state/scope";
import { WINDOWS } from "../state/windows";

const SHORTCUTS = ["15m", "1h", "24h", "7d", "30d"].map((id) => ({ id, label: id }));
const REFRESH_RATES = [0, 1, 2, 5, 10, 30, 60];

function CustomRange({ onDone }: { onDone: () => void }) {
  const [{ start, end }] = useState(scope.peek());
  const [error, setError] = useState<Error | undefined>(undefined);

  function apply({ from = "", to = "" }: Values): void {
    if (!(Date.parse(from) < Date.parse(to))) {
      setError(new Error("The start must come before the end."));
      return;
    }
    setParams(rangeParams(Date.parse(from), Date.parse(to)));
    onDone();
  }

  return (
    <Form class="stack menu-form" onSubmit={apply}>
      <Field label="From" name="from" type="datetime-local" required defaultValue={localInput(start)} />
      <Field
        label="To"
        name="to"
        type="datetime-local"
        required
        defaultValue={localInput(Math.ceil(end / MINUTE) * MINUTE)}
      />
      <ErrorBanner error={error} />
      <div class="row">
        <span class="field-help truncate">{timeZone}</span>
        <button type="submit" class="button primary push">
          Apply
        </button>
      </div>
    </Form>
  );
}

export function WindowPicker() {
  const range = fixedRange.value;
  const id = range ? undefined : windowId.value;
  const label = range
    ? timeSpan(range.from, range.to)
    : (WINDOWS.find((each) => each.id === id)?.label ?? `Last ${id}`);
  const trigger = (
    <>
      <Clock size={14} />
      <span class="laptop-only">{label}</span>
      <span class="phone-only">{id ?? "Range"}</span>
      <ChevronDown size={13} class="muted" />
    </>
  );
  return (
    <>
      <div class="window-shortcuts">
        <Segmented
          label="Usual windows"
          choices={SHORTCUTS}
          value={id}
          onChange={(next) => setParams(windowParams(next))}
        />
      </div>
      <Menu label="Time window" trigger={trigger} end>
        {(close) => (
          <>
            <div class="menu-columns">
              {WINDOWS.map((each) => (
                <button
                  type="button"
                  class="menu-item"
                  key={each.id}
                  aria-pressed={each.id === id}
                  onClick={() => {
                    setParams(windowParams(each.id));
                    close();
                  }}
                >
                  {each.label}
                </button>
              ))}
            </div>
            <CustomRange onDone={close} />
          </>
        )}
      </Menu>
    </>
  );
}

export function RefreshControl() {
  const seconds = refreshSeconds.value;
  const choose = (rate: string) =>
    setParams({ refresh: Number(rate) === DEFAULT_REFRESH_SECONDS ? undefined : rate }, { replace: true });
  return (
    <div class={loading.value ? "joined loading" : "joined"}>
      <IconButton icon={RefreshCw} label="Refresh now" variant="" onClick={refresh} />
      <select
        class="input"
        aria-label="Refresh every"
        title={refreshesOnRequest.value ? "A fixed range or a search refreshes only on request" : "Refresh every"}
        disabled={refreshesOnRequest.value}
        value={refreshesOnRequest.value ? 0 : seconds}
        onChange={(event) => choose(event.currentTarget.value)}
      >
        {[...new Set([...REFRESH_RATES, seconds])].map((rate) => (
          <option key={rate} value={rate}>
            {rate === 0 ? "Off" : `${rate} s`}
          </option>
        ))}
      </select>
    </div>
  );
}
