import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { formatClock, formatCount } from "../format.ts";

interface Series {
  label: string;
  tone: string;
  /** One for each time. */
  values: readonly number[];
}

interface ChartProps {
  title: string;
  /** Milliseconds, oldest first. */
  times: readonly number[];
  series: readonly Series[];
}

/** So that the first few points do not stretch across the whole chart. */
const SHORTEST = 30_000;

/** A round number at or above `value`, whose half is round too. */
function ceiling(value: number): number {
  const power = 10 ** Math.floor(Math.log10(Math.max(value, 1)));
  return ([2, 4, 6, 8].find((step) => step * power >= value) ?? 10) * power;
}

/** Lines over time. The legend gives the values under the pointer, or else the latest. */
export function Chart({ title, times, series }: ChartProps): VNode {
  const [pointed, setPointed] = useState<number>();
  const last = times.at(-1) ?? 0;
  const first = Math.min(times[0] ?? 0, last - SHORTEST);
  const top = ceiling(Math.max(...series.flatMap(({ values }) => values), 0));
  const xs = times.map((time) => ((time - first) / (last - first)) * 100);
  const index = pointed ?? times.length - 1;

  function point({ currentTarget, clientX }: PointerEvent): void {
    const { left, width } = (currentTarget as Element).getBoundingClientRect();
    const distances = xs.map((x) => Math.abs(x - ((clientX - left) / width) * 100));
    setPointed(distances.indexOf(Math.min(...distances)));
  }

  const peaks = series.map(({ label, values }) => `${label} peaks at ${formatCount(Math.max(...values, 0))}`);
  return (
    <figure class="card stack">
      <figcaption class="row spread">
        <h2>{title}</h2>
        <p class="row legend">
          {series.map(({ label, tone, values }) => (
            <span key={label} data-tone={tone}>
              {label} <b>{formatCount(values[index] ?? 0)}</b>
            </span>
          ))}
        </p>
      </figcaption>
      <div class="chart">
        <div class="y-axis" aria-hidden="true">
          {[top, top / 2, 0].map((value) => (
            <span key={value}>{formatCount(value)}</span>
          ))}
        </div>
        <svg
          viewBox="0 0 100 100"
          preserveAspectRatio="none"
          role="img"
          aria-label={`${title}: ${peaks.join(", ")}`}
          onPointerMove={point}
          onPointerLeave={() => setPointed(undefined)}
        >
          <path class="rule" d="M0 0H100M0 50H100M0 100H100" />
          {times.length > 0 &&
            series.toReversed().map(({ label, tone, values }) => {
              const points = values.map((value, at) => `${xs[at]} ${100 - (value / top) * 100}`);
              const line = `M${points.join("L")}`;
              return (
                <g key={label} data-tone={tone}>
                  <path class="area" d={`${line}V100H${xs[0]}Z`} />
                  <path class="line" d={line} />
                  <path class="line dot" d={`M${points[index] ?? points.at(-1)}h0`} />
                </g>
              );
            })}
          {pointed !== undefined && <path class="pointer" d={`M${xs[pointed] ?? 100} 0V100`} />}
        </svg>
        <div class="x-axis" aria-hidden="true">
          <span>{formatClock(first)}</span>
          {pointed !== undefined && <b>{formatClock(times[pointed] ?? last)}</b>}
          <span>{formatClock(last)}</span>
        </div>
      </div>
    </figure>
  );
}
