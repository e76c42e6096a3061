import { alert, inStage, type Reporter, SwageError } from '../support/diagnostics.js';
import type { Body } from './body.js';
import { FaultList } from './fault-list.js';
import { type FunctionItem, type Item, isEntryPoint } from './items.js';
import type { Module } from './module.js';
import { spellName } from './text/names.js';
import { BodyChecker } from './verifier/body-checker.js';
import { warnOfDisagreements } from './verifier/disagreements.js';
import {
  checkFunctionUses,
  checkMain,
  checkStoredFunction,
  needsUseChecks,
} from './verifier/features.js';
import { checkAttributes, checkFields, idleAttributeOf } from './verifier/items.js';
import { checkCSignature, checkOwnConvention, checkSignature } from './verifier/signatures.js';
import { checkSymbol, UniqueSymbols } from './verifier/symbols.js';

/** Why a function must follow the C convention, if it must. */
function reasonForC(item: FunctionItem, addressTaken: Uint8Array): string | undefined {
  if (!item.body) return 'it is defined elsewhere';
  if (item.attributes.export) return 'it is exported';
  if (isEntryPoint(item)) return 'the C library calls it';
  return addressTaken[item.index] ? 'its address is taken' : undefined;
}

/** Throws a `SwageError` with the faults of a module that cannot be compiled. */
export function verify(module: Module, onWarning?: Reporter): void {
  for (const warning of module.warnings.values()) alert(warning, onWarning);
  const faults = new FaultList();
  const addressTaken = new Uint8Array(module.items.length);
  const symbols = new UniqueSymbols(module);
  const passes = (item: Item, rule: () => void): boolean => {
    try {
      rule();
      return true;
    } catch (error) {
      faults.absorb(error, module.sources.position(item.place), `in @${spellName(item.name)}: `);
      return false;
    }
  };

  for (const item of module.items) {
    passes(item, () => {
      checkAttributes(module, item);
      checkSymbol(module, item);
      symbols.add(item);
      if (item.alias) addressTaken[item.alias.target.index] = 1;
    });
    if (item.kind === 'data') {
      passes(item, () => checkFields(module, item.fields ?? [], addressTaken));
    } else if (passes(item, () => checkSignature(module, item.signature)) && item.body) {
      passes(item, () => checkOwnConvention(module, item.signature));
      const checker = new BodyChecker(item.body, faults, addressTaken);
      inStage('verifying', item.name, () => checker.run(true));
    }
  }
  for (const item of module.items) {
    if (item.kind !== 'function') continue;
    const reason = reasonForC(item, addressTaken);
    if (reason) passes(item, () => checkCSignature(item.signature, reason));
  }
  faults.throwIfAny();

  // The rules about features take the rest to be right.
  const checksUses = needsUseChecks(module);
  for (const item of module.items) {
    if (item.kind === 'data') {
      passes(item, () => {
        for (const field of item.fields ?? []) checkStoredFunction(module, field);
      });
    } else if (passes(item, () => checkMain(module, item)) && item.body && checksUses) {
      checkFunctionUses(item.body, faults);
    }
  }
  faults.throwIfAny();

  for (const item of onWarning ? module.items : []) {
    const idle = idleAttributeOf(item);
    if (!idle) continue;
    const message = `in @${spellName(item.name)}: ${idle}`;
    const position = module.sources.position(item.place);
    onWarning?.({ severity: 'warning', code: 'no-effect', message, position });
  }
  const isForC = (item: FunctionItem): boolean => reasonForC(item, addressTaken) !== undefined;
  if (onWarning) warnOfDisagreements(module, isForC, onWarning);
}

/** Checks one function between passes, which may leave anything in unreachable blocks. */
export function verifyBody(body: Body, isLowered = false): void {
  const faults = new FaultList();
  new BodyChecker(body, faults, undefined, isLowered).run(false);
  faults.throwIfAny();
}

/** Like `verifyBody`, but what it finds is the fault of `pass` and not of the input. */
export function verifyAfter(pass: string, body: Body, isLowered = false): void {
  try {
    verifyBody(body, isLowered);
  } catch (error) {
    if (!(error instanceof SwageError)) throw error;
    const [{ message }] = error.diagnostics;
    throw new Error(`${pass} left invalid IR in @${spellName(body.item.name)}: ${message}`);
  }
}
