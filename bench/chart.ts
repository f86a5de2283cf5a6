// Draws the README's chart from the ratios of one run.
import { writeFileSync } from 'node:fs';
import { times } from './report.js';

const SERIES = { parse: '#d9730d', 'parser.parse': '#2563a8' };
const [WIDTH, LEFT, TOP, ROW, BAR] = [720, 120, 62, 30, 11];

export type Series = keyof typeof SERIES;

const results = new Map<string, Partial<Record<Series, number>>>();

export function plot(workload: string, series: Series, ratio: number): void {
  results.set(workload, { ...results.get(workload), [series]: ratio });
}

export function drawChart(file: string, caption: string): void {
  const scale =
    (WIDTH - LEFT - 60) /
    Math.max(...[...results.values()].flatMap((ratios) => Object.values(ratios)));
  const height = TOP + results.size * ROW + 10;
  const text = (x: number, y: number, content: string, more = ''): string =>
    `<text x="${Math.round(x)}" y="${y}"${more}>${content}</text>`;
  const bar = (x: number, y: number, width: number, colour: string): string =>
    `<rect x="${x}" y="${y}" width="${width.toFixed(1)}" height="${BAR}" fill="${colour}"/>`;
  const series = Object.entries(SERIES) as [Series, string][];
  const legend = series.map(
    ([name, colour], i) =>
      bar(LEFT + i * 110, 34, BAR, colour) + text(LEFT + i * 110 + 16, 44, name),
  );
  const rows = [...results].map(([workload, ratios], row) => {
    const y = TOP + row * ROW;
    const bars = series.map(([name, colour], i) => {
      const ratio = ratios[name] ?? 0;
      return (
        bar(LEFT, y + i * (BAR + 1), ratio * scale, colour) +
        text(LEFT + ratio * scale + 4, y + i * (BAR + 1) + 10, times(ratio))
      );
    });
    return text(LEFT - 8, y + 16, workload, ' text-anchor="end"') + bars.join('');
  });
  const lines = [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" font-family="sans-serif" font-size="11">`,
    `<rect width="${WIDTH}" height="${height}" fill="#fff"/>`,
    text(LEFT, 20, `Times as fast as JSON.parse(bytes.toString()). ${caption}`, ' font-size="12"'),
    ...legend,
    ...rows,
    `<path d="M${(LEFT + scale).toFixed(1)} ${TOP - 4}V${height - 10}" stroke="#000" stroke-dasharray="2"/>`,
    '</svg>\n',
  ];
  writeFileSync(file, lines.join('\n'));
}
