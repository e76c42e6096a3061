import { afterAll, expect, test } from 'vitest';
import { startPlayground } from '../playground/browser.js';
import { frozen } from './installed.js';

const { page, url, stop } = await startPlayground();
afterAll(stop);

test('a released link opens with its text, level and targets', async () => {
  const fragment = frozen('link.txt').trim();
  await page.goto(url + fragment);
  await page.locator('main[aria-busy=false]').waitFor();
  const fields = new URLSearchParams(fragment.slice(1));
  expect(await page.getByRole('textbox', { name: 'IR' }).inputValue()).toBe(fields.get('source'));
  const controls = page.locator('input, select');
  const settings = await controls.evaluateAll((all) => all.map(({ value }) => value));
  fields.delete('source');
  expect(settings).toEqual(expect.arrayContaining([...fields.values()]));
  const output = (side) => page.getByRole('region', { name: `Output for ${side}` }).innerText();
  expect(await output('A')).toContain('ymm0');
  expect(await output('B')).toMatch(/fadd\s+v\d+\.4s/);
});
