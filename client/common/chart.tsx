import { useEffect, useRef } from "preact/hooks";
import uPlot from "uplot";
import "uplot/dist/uPlot.min.css";

const HEIGHT = 200;

interface ChartProps {
  readonly title: string;
  readonly x: number[];
  readonly y: number[];
}

/** A line against the round number. */
export function Chart({ title, x, y }: ChartProps) {
  const host = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot>();
  useEffect(() => {
    const element = host.current;
    if (!element) return;
    const colour = (name: string) => () => getComputedStyle(element).getPropertyValue(name);
    const axis = { stroke: colour("--faint"), grid: { stroke: colour("--line"), width: 1 } };
    const chart = new uPlot(
      {
        width: element.clientWidth,
        height: HEIGHT,
        legend: { show: false },
        scales: { x: { time: false } },
        axes: [{ ...axis, label: "Round" }, axis],
        series: [{}, { stroke: colour("--accent"), width: 2, points: { show: false } }],
      },
      [[], []],
      element,
    );
    plot.current = chart;
    const observer = new ResizeObserver(() => chart.setSize({ width: element.clientWidth, height: HEIGHT }));
    observer.observe(element);
    return () => {
      observer.disconnect();
      chart.destroy();
    };
  }, []);
  useEffect(() => plot.current?.setData([x, y]), [x, y]);
  return (
    <figure class="card">
      <h2>{title}</h2>
      <div ref={host} role="img" aria-label={`${title} by round`} style={{ overflow: "hidden" }} />
    </figure>
  );
}
