import type { Module } from '../../ir/module.js';
import { compareModules } from '../../ir/verifier/across-modules.js';
import { verify } from '../../ir/verifier.js';
import { settle } from '../../pipeline/compile.js';
import { type Diagnostic, SwageError } from '../../support/diagnostics.js';
import { type Command, UsageError } from '../command.js';
import { readModule, TARGET_FLAGS } from '../read-module.js';

export const CHECK: Command = {
  name: 'check',
  operands: 'FILE…',
  summary:
    'Verifies each file, and compares the declarations in each with the definitions in the rest.',
  example: 'swage check main.ir library.ir',
  flags: TARGET_FLAGS,

  async run(args, terminal) {
    if (args.operands.length === 0)
      throw new UsageError(`check needs a file; try: ${this.example}`);
    const modules: Module[] = [];
    const diagnostics: Diagnostic[] = [];
    for (const path of new Set(args.operands)) {
      try {
        const module = await readModule(path, args, terminal);
        verify(module, terminal.report);
        // Only then is it known whether each call keeps the width of its vectors.
        settle(module);
        modules.push(module);
      } catch (error) {
        if (!(error instanceof SwageError)) throw error;
        diagnostics.push(...error.diagnostics);
      }
    }
    const all = diagnostics.concat(compareModules(modules));
    if (all.length > 0) throw new SwageError(all);
  },
};
