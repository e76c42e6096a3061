import { API, ModifierFlags, ModuleKind, SymbolFlags, TypeFlags } from 'typescript/sync';

/**
 * Compares the released declarations with today's, by structure, so that types may move and those
 * that are not exported may be renamed. Assignability would not do: it misses a removed option and a
 * narrowed method, and it refuses a new diagnostic code and any class with a private member.
 *
 * A type flows 'in' to the library or 'out' of it; one that is only 'named' must just lose nothing.
 */
const AGAINST = { in: 'out', out: 'in', named: 'named' };

/** Only the library makes these, so like its classes they may gain members. */
const MADE_BY_LIBRARY =
  /^(Target|FunctionItem|DataItem|Func|ObjectCode|Program|Value|Variable|Label|Loop)$/;

const membersOf = (type) => (type.isUnionType() ? type.getTypes() : [type]);
const isOptional = (symbol) => Boolean(symbol.flags & SymbolFlags.Optional);

function isStandard(type) {
  const symbol = type.getSymbol();
  return (
    symbol?.flags & SymbolFlags.Interface && /\/lib\.[\w.]+ts$/.test(symbol.declarations[0].path)
  );
}

/** A unique symbol's name ends in a serial number. */
const byName = (symbols) => new Map(symbols.map((it) => [it.name.replace(/@\d+$/, ''), it]));

function kindOf(type) {
  if (type.flags & TypeFlags.EnumLike) return 'enum';
  if (type.isLiteralType()) return `${typeof type.value} literal`;
  if (type.isIntrinsicType()) return type.intrinsicName;
  // The list of a generic function's parameters.
  if (type.isIntersectionType() && type.getProperty('push')) return 'generic';
  return type.flags & TypeFlags.StructuredType ? 'object' : 'generic';
}

class Comparison {
  known = new Map();

  constructor(checker) {
    this.checker = checker;
  }

  modules(old, now, path) {
    const { checker } = this;
    const today = byName(checker.getExportsOfModule(now));
    const resolve = (it) => (it.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(it) : it);
    const types = checker.getExportsOfModule(old).flatMap((symbol) => {
      const place = `${path}.${symbol.name}`;
      if (!today.has(symbol.name)) return [`${place} is gone`];
      const pair = [symbol, today.get(symbol.name)].map(resolve);
      if (pair[0].flags & SymbolFlags.ValueModule) return this.modules(...pair, place);
      if (!(pair[0].flags & SymbolFlags.Type)) return [];
      return this.types(...pair.map((it) => checker.getDeclaredTypeOfSymbol(it)), 'named', place);
    });
    const values = [old, now].map((it) => checker.getTypeOfSymbol(it));
    return [...types, ...this.types(...values, 'out', path)];
  }

  types(old, now, flow, path) {
    const key = `${old.id} ${now.id} ${flow}`;
    if (old.id === now.id) return [];
    if (!this.known.has(key)) {
      // A type that reaches itself is taken to fit there.
      this.known.set(key, []);
      this.known.set(key, [...new Set(this.unions(old, now, flow, path))]);
    }
    return this.known.get(key);
  }

  /** Every case must remain. One that comes out may have new cases only of the kinds it had. */
  unions(old, now, flow, path) {
    const [before, after] = [old, now].map(membersOf);
    const spell = (type) => this.checker.typeToString(type);
    const lost = before.flatMap((member) => {
      const kind = kindOf(member);
      const alike = after.filter((other) => kindOf(other) === kind);
      if (kind === 'object' && alike.length > 0) {
        const trials = alike.map((other) => this.objects(member, other, flow, path));
        return trials.sort((a, b) => a.length - b.length)[0];
      }
      if (kind === 'generic')
        return alike.length ? this.generics(member, alike[0], flow, path) : [];
      const nameOf = (type) => (kind === 'enum' ? type.getSymbol().name : type.value);
      const isKept =
        alike.some((other) => nameOf(other) === nameOf(member)) ||
        (flow === 'out' ? kind === 'undefined' : this.checker.isTypeAssignableTo(member, now));
      return isKept ? [] : [`${path} has lost ${spell(member)}`];
    });
    const kinds = new Set(before.map(kindOf));
    const isOpen = flow !== 'out' || ['generic', 'void', 'unknown'].some((it) => kinds.has(it));
    const gained = isOpen ? [] : after.filter((member) => !kinds.has(kindOf(member)));
    return [...lost, ...gained.map((member) => `${path} may now be ${spell(member)}`)];
  }

  /** What a conditional type gives is left to the frozen programs, which instantiate them. */
  generics(old, now, flow, path) {
    if (!old.isTypeParameter() || !now.isTypeParameter()) {
      const [before, after] = [old, now].map((it) => it.getAliasTypeArguments());
      return before.length === after.length ? this.lists(before, after, flow, path) : [];
    }
    const bounds = [old, now].map(
      (it) => this.checker.getConstraintOfTypeParameter(it) ?? this.checker.getUnknownType(),
    );
    return this.types(...bounds, 'in', path);
  }

  lists(before, after, flow, path) {
    return before.flatMap((type, index) =>
      after[index] ? this.types(type, after[index], flow, path) : [`${path} has lost an element`],
    );
  }

  objects(old, now, given, path) {
    const { checker } = this;
    const symbol = old.getSymbol();
    const isMade =
      symbol && (symbol.flags & SymbolFlags.Class || MADE_BY_LIBRARY.test(symbol.name));
    const flow = isMade ? 'out' : given;
    const pair = [old, now];
    const changed = [`${path} is now ${checker.typeToString(now)}`];
    const isGeneric = (it) => it.isTypeReference() && it.getTarget().id !== it.id;
    if (pair.every(isGeneric)) {
      const targets = pair.map((it) => it.getTarget());
      const args = this.lists(...pair.map((it) => checker.getTypeArguments(it)), flow, path);
      if (targets[0].id === targets[1].id) return args;
      if (!isStandard(old) && !old.isTupleType()) {
        return [...args, ...this.types(...targets, flow, path)];
      }
      // A list may become read-only on the way in, and writable on the way out.
      const isReadonly = (it) => !it.getProperty('push');
      const isList = pair.every((it) => checker.isArrayType(it));
      if (isList) return flow === 'named' || isReadonly(flow === 'in' ? now : old) ? args : changed;
    }
    if (pair.some((it) => isStandard(it) || it.isTupleType())) {
      const [from, to] = flow === 'out' ? [now, old] : pair;
      return checker.isTypeAssignableTo(from, to) ? [] : changed;
    }
    const indexed = pair.map((it) => it.getIndexInfos().map((index) => index.valueType));
    return [
      ...this.properties(old, now, flow, path),
      ...this.lists(...indexed, flow, `${path}[]`),
      ...this.overloads(...pair.map((it) => it.getCallSignatures()), flow, path),
      ...this.overloads(...pair.map((it) => it.getConstructSignatures()), flow, `new ${path}`),
    ];
  }

  properties(old, now, flow, path) {
    const { checker } = this;
    const isHidden = (it) =>
      it.valueDeclaration?.resolve().modifierFlags & ModifierFlags.NonPublicAccessibilityModifier;
    const before = byName(old.getProperties());
    const after = byName(now.getProperties().filter((it) => !isHidden(it)));
    const changed = [...before].flatMap(([name, symbol]) => {
      const [place, today] = [`${path}.${name}`, after.get(name)];
      if (!today) return [`${place} is gone`];
      const wasWritable =
        symbol.flags & SymbolFlags.ClassMember && !checker.isReadonlySymbol(symbol);
      if (wasWritable && checker.isReadonlySymbol(today)) {
        return [`${place} is now read-only`];
      }
      return this.types(...[symbol, today].map((it) => checker.getTypeOfSymbol(it)), flow, place);
    });
    const isNewDemand = ([name, it]) =>
      !isOptional(it) && (!before.has(name) || isOptional(before.get(name)));
    const demanded = flow === 'in' ? [...after].filter(isNewDemand) : [];
    return [...changed, ...demanded.map(([name]) => `${path}.${name} is now required`)];
  }

  overloads(before, after, flow, path) {
    return before.flatMap((old) => {
      const trials = after.map((now) => this.signatures(old, now, flow, path));
      return trials.sort((a, b) => a.length - b.length)[0] ?? [`${path} cannot be called`];
    });
  }

  signatures(old, now, flow, path) {
    const [before, after] = [old, now].map((it) => it.getParameters());
    const typeOf = (symbol) => this.checker.getTypeOfSymbol(symbol);
    const kept = before.flatMap((param, index) => {
      const place = `${path}(${param.name})`;
      if (!after[index]) return [`${place} is gone`];
      return this.types(typeOf(param), typeOf(after[index]), AGAINST[flow], place);
    });
    const isNeeded = (param) => {
      const node = param?.valueDeclaration?.resolve();
      return node && !node.questionToken && !node.dotDotDotToken;
    };
    // A user's callback may ignore what it is newly given.
    const needed = after.filter(
      (it, at) => flow === 'out' && isNeeded(it) && !isNeeded(before[at]),
    );
    return [
      ...kept,
      ...needed.map(({ name }) => `${path}(${name}) is now required`),
      ...this.types(old.getReturnType(), now.getReturnType(), flow, `${path}()`),
    ];
  }
}

/** The names of what exists at run time: values, and the members of namespaces and enums. */
function valuesOf(checker, symbol) {
  return checker
    .getTypeOfSymbol(symbol)
    .getProperties()
    .flatMap((value) => {
      const { flags } = value.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(value) : value;
      if (flags & SymbolFlags.ConstEnum) return [];
      const holdsMore = flags & (SymbolFlags.ValueModule | SymbolFlags.RegularEnum);
      const members = holdsMore ? valuesOf(checker, value) : [];
      return [[value.name], ...members.map((path) => [value.name, ...path])];
    });
}

/** `file` imports a released module and then today's, for each entry point. */
export function compareEntries(file, declarations = []) {
  const api = new API();
  try {
    const options = {
      strict: true,
      lib: ['lib.esnext.d.ts'],
      module: ModuleKind.NodeNext,
      types: [],
    };
    const program = api.createProgram([file, ...declarations], options);
    const { checker } = program.getProject();
    const specifiers = program.getSourceFile(file).statements.map((it) => it.moduleSpecifier);
    const modules = specifiers.map((it) => checker.getSymbolAtLocation(it));
    const comparison = new Comparison(checker);
    return specifiers.flatMap(({ text: entry }, index) => {
      if (index % 2 === 0) return [];
      const [old, now] = modules.slice(index - 1);
      const breaks = now ? comparison.modules(old, now, entry) : [`${entry} is gone`];
      return { entry, breaks: [...new Set(breaks)], values: valuesOf(checker, old) };
    });
  } finally {
    api.close();
  }
}
