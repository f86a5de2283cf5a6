// Draws the README's chart from the ratios of one run.
import { writeFileSync } from 'node:fs';
import { times } from './report.js';

const COLOURS = { decoder: '#2563a8', parse: '#d9730d' };
const [WIDTH, LEFT, TOP, ROW, BAR] = [720, 330, 52, 24, 15];

const bars: { label: string; colour: string; ratio: number }[] = [];

export function plot(series: keyof typeof COLOURS, what: string, ratio: number): void {
  bars.push({ label: `${series}: ${what}`, colour: COLOURS[series], ratio });
}

export function drawChart(file: string, caption: string): void {
  const scale = (WIDTH - LEFT - 50) / Math.max(...bars.map(({ ratio }) => ratio));
  const height = TOP + bars.length * ROW + 6;
  const text = (x: number, y: number, content: string, more = ''): string =>
    `<text x="${Math.round(x)}" y="${y}"${more}>${content}</text>`;
  const rows = bars.map(({ label, colour, ratio }, row) => {
    const y = TOP + row * ROW;
    return (
      text(LEFT - 8, y + 12, label, ' text-anchor="end"') +
      `<rect x="${LEFT}" y="${y}" width="${(ratio * scale).toFixed(1)}" height="${BAR}" fill="${colour}"/>` +
      text(LEFT + Math.max(ratio, 1) * scale + 5, y + 12, times(ratio))
    );
  });
  const lines = [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" font-family="sans-serif" font-size="12">`,
    `<rect width="${WIDTH}" height="${height}" fill="#fff"/>`,
    text(
      12,
      20,
      'Times as fast as JSON.parse(bytes.toString()), which is the dashed line',
      ' font-size="13"',
    ),
    text(12, 37, `${caption} "First" counts the CPU of a fresh process.`, ' fill="#555"'),
    ...rows,
    `<path d="M${(LEFT + scale).toFixed(1)} ${TOP - 4}V${height - 10}" stroke="#000" stroke-dasharray="2"/>`,
    '</svg>\n',
  ];
  writeFileSync(file, lines.join('\n'));
}
