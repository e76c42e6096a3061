import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../tools/programs/tools.js';
import { drawChart } from './chart.js';
import { type Figure, summaryTable } from './figures.js';

const RESULTS = /(<!-- results -->\n).*(\n<!-- end of results -->)/s;

/** Replaces the table and the chart in the manual. */
export function record(figures: readonly Figure[], hardware: string): void {
  const page = join(ROOT, 'docs', 'reference', 'performance.md');
  const results = `\nOne run on ${hardware}:\n\n${summaryTable(figures)}\n`;
  const text = readFileSync(page, 'utf8');
  if (!RESULTS.test(text)) throw new Error(`${page} has lost its results markers; restore them`);
  writeFileSync(
    page,
    text.replace(RESULTS, (_, start, end) => start + results + end),
  );
  writeFileSync(join(ROOT, 'docs', 'reference', 'performance.svg'), drawChart(figures));
}
