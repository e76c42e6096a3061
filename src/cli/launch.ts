#!/usr/bin/env node
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { loadScript } from './warm-up.js';

/** The `swage` executable. It starts `main.ts`, which `tools/bundle/` has made one script. */

type Command = (require: NodeJS.Require, load: (name: string) => unknown, url: string) => void;

const script = loadScript(fileURLToPath(new URL('command.js', import.meta.url)));
const command: Command = script.runInThisContext();
command(createRequire(import.meta.url), (name) => import(name), import.meta.url);
