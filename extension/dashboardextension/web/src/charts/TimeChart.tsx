import { useState } from "preact/hooks";
import { Swatch } from "../components/Badge";
import type { Format } from "../format/number";
import { timeSpan } from "../format/time";
import { navigate, setParams } from "../state/location";
import { rangeParams, scope } from "../state/scope";
import { MARGIN, type Mark, type Plot, type Series, timeOption } from "./timeOption";
import { useChart } from "./useChart";
import { VersionMarks } from "./VersionMarks";

interface Props {
  title: string;
  plot: Plot;
  mark: Mark;
  format: Format;
  short?: boolean;
}

/** Series over time. A click opens what lies behind a bucket, and a drag zooms to a range. */
export function TimeChart({ title, plot, mark, format, short }: Props) {
  const { buckets } = plot;
  const [hidden, setHidden] = useState<string[]>([]);
  const [cursor, setCursor] = useState<number | undefined>(undefined);
  const [anchor, setAnchor] = useState<number | undefined>(undefined);
  const shown = plot.series.filter(({ name }) => !hidden.includes(name));
  const { canvas, chart, width } = useChart((size) => timeOption(buckets, shown, mark, format, size), [plot, hidden]);

  const band = (width - MARGIN.left - MARGIN.right) / buckets.length;
  const clamp = (index: number) => Math.max(0, Math.min(buckets.length - 1, index));
  const bucketAt = (event: MouseEvent) => clamp(Math.floor((event.offsetX - MARGIN.left) / band));
  const leftOf = (index: number) => MARGIN.left + index * band;
  const timeOf = (index: number) => buckets.first + index * buckets.step;
  // The outer buckets reach past the window, and hold only what is inside it.
  const range = (first: number, last: number) =>
    rangeParams(
      Math.max(timeOf(first), scope.value.start),
      scope.value.period.to ? Math.min(timeOf(last + 1), scope.value.end) : timeOf(last + 1),
    );

  function seriesAt(event: MouseEvent, index: number): Series | undefined {
    if (mark === "lines" || !chart) return undefined;
    let height = chart.convertFromPixel({ yAxisIndex: 0 }, event.offsetY);
    return shown.find(({ values }) => {
      height -= values[index] ?? 0;
      return height <= 0 && Boolean(values[index]);
    });
  }

  function open(index: number, series?: Series): void {
    if (plot.href) navigate(plot.href({ ...series?.params, ...range(index, index) }));
  }

  function onPointerUp(event: PointerEvent): void {
    const index = bucketAt(event);
    setAnchor(undefined);
    if (anchor === undefined) return;
    if (anchor !== index) setParams(range(Math.min(anchor, index), Math.max(anchor, index)));
    else open(index, seriesAt(event, index));
  }

  function onKeyDown(event: KeyboardEvent): void {
    const move = { ArrowLeft: -1, ArrowRight: 1, Home: -Infinity, End: Infinity }[event.key];
    if (move) setCursor(clamp((cursor ?? buckets.length) + move));
    else if (event.key === "Enter" && cursor !== undefined) open(cursor);
    else return;
    event.preventDefault();
  }

  const centre = cursor === undefined ? 0 : leftOf(cursor + 0.5);
  return (
    <>
      <div class={short ? "plot short" : "plot"}>
        <div class="plot-canvas" ref={canvas} />
        <button
          type="button"
          class="plot-surface"
          aria-label={`${title}. The arrow keys choose a time${plot.href ? ", and Enter opens it" : ""}.`}
          onPointerDown={(event) => {
            if (event.button !== 0) return;
            event.currentTarget.setPointerCapture(event.pointerId);
            setAnchor(bucketAt(event));
          }}
          onPointerMove={(event) => setCursor(bucketAt(event))}
          onPointerUp={onPointerUp}
          onPointerCancel={() => setAnchor(undefined)}
          onPointerLeave={() => setCursor(undefined)}
          onBlur={() => setCursor(undefined)}
          onKeyDown={onKeyDown}
        />
        {!short && <VersionMarks leftOf={(time) => leftOf((time - buckets.first) / buckets.step)} />}
        {cursor !== undefined && (
          <>
            <div
              class="plot-selection"
              style={{
                left: `${leftOf(Math.min(anchor ?? cursor, cursor))}px`,
                width: `${(Math.abs((anchor ?? cursor) - cursor) + 1) * band}px`,
              }}
            />
            <div
              class="plot-tooltip"
              role="status"
              style={centre < width / 2 ? { left: `${centre + 12}px` } : { right: `${width - centre + 12}px` }}
            >
              <p class="muted">{timeSpan(timeOf(cursor), timeOf(cursor + 1))}</p>
              {shown.map(({ name, color, values }) => (
                <p class="row" key={name}>
                  <Swatch color={color} />
                  <span class="truncate">{name}</span>
                  <strong class="figure push">{format(values[cursor])}</strong>
                </p>
              ))}
            </div>
          </>
        )}
      </div>
      <ul class="legend">
        {plot.series.map(({ name, color }) => (
          <li key={name}>
            <button
              type="button"
              class="row"
              aria-pressed={!hidden.includes(name)}
              onClick={() =>
                setHidden(hidden.includes(name) ? hidden.filter((other) => other !== name) : [...hidden, name])
              }
            >
              <Swatch color={color} />
              <span class="truncate">{name}</span>
            </button>
          </li>
        ))}
        {plot.caveat && <li class="row tone-warn push">{plot.caveat}</li>}
      </ul>
    </>
  );
}
