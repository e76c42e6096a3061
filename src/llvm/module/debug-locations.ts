import type { Origin, SourceMap } from '../../ir/source-map.js';
import { type SourcePosition, SwageError } from '../../support/diagnostics.js';
import { cached } from '../../support/lazy.js';
import { type Lexer, Token } from '../syntax/lexer.js';
import type { Name } from '../syntax/names.js';
import type { Outline } from '../syntax/outline.js';

/** What matters here of a `!DILocation`, a scope such as a `!DISubprogram`, or a `!DIFile`. */
interface Node {
  name?: string;
  line?: number;
  column?: number;
  scope?: Name;
  file?: Name;
  filename?: string;
  directory?: string;
}

/** It also ends a cycle. */
const MAX_SCOPES = 32;
const ABSOLUTE_PATH = /^([/\\]|[A-Za-z]:)/;

/** For `SourceMap.originOf`. A file without debug information is its own source. */
export function debugOrigins(lexer: Lexer, outline: Outline): SourceMap['originOf'] {
  if (!outline.namedMetadata.has('llvm.dbg.cu')) return undefined;
  const locations = new DebugLocations(lexer, outline);
  return (position) => locations.originOf(position);
}

/**
 * Finds where in a C or Rust file an instruction or a function came from, by its `!dbg`. The reader
 * passes over those, and this looks at the text again when a line table is wanted.
 */
class DebugLocations {
  private readonly nodes = new Map<Name, Node>();
  private readonly paths = new Map<Node, string>();

  constructor(
    private readonly lexer: Lexer,
    private readonly outline: Outline,
  ) {}

  /** For a position in the `.ll` file. Like LLVM, it drops debug information that is malformed. */
  originOf(position: SourcePosition): Origin | undefined {
    const { source } = this.lexer;
    if (position.file !== source.file) return position;
    try {
      const location = this.node(this.attachment(position));
      const { line = 0, column = 0 } = location;
      const file = this.pathOf(this.node(location.file ?? this.node(location.scope).file));
      return line > 0 && file ? { file, line, column, name: this.fullName(location) } : undefined;
    } catch (error) {
      if (error instanceof SwageError) return undefined;
      throw error;
    }
  }

  /** The statement goes on past its line only within brackets. */
  private attachment({ line, column }: SourcePosition): Name | undefined {
    const { lexer } = this;
    const { source } = lexer;
    lexer.seek(source.lineStart(line - 1) + column - 1);
    for (let end = source.lineEnd(lexer.start); lexer.start < end && !lexer.at(Token.End); ) {
      const isDebug = lexer.at(Token.Metadata) && lexer.names.text(lexer.name) === 'dbg';
      lexer.skip();
      if (isDebug) return lexer.takeName(Token.Metadata, 'metadata');
      if (lexer.at(Token.Comma)) end = source.lineEnd(lexer.start);
    }
    return undefined;
  }

  private node(name: Name | undefined): Node {
    const start = name === undefined ? undefined : this.outline.metadata.get(name);
    if (name === undefined || start === undefined) return {};
    return cached(this.nodes, name, () => this.readNode(start));
  }

  private readNode(start: number): Node {
    const { lexer } = this;
    const node: Node = {};
    lexer.seek(start);
    lexer.acceptWord('distinct');
    lexer.takeName(Token.Metadata, 'metadata');
    lexer.expect(Token.Open);
    while (!lexer.at(Token.Close) && !lexer.at(Token.End)) {
      const field = lexer.at(Token.Label) ? lexer.names.keyword(lexer.name) : '';
      lexer.skip();
      if (field === 'line' || field === 'column') node[field] = lexer.takeCount(2 ** 31);
      else if (field === 'name' || field === 'filename' || field === 'directory') {
        node[field] = lexer.takeString();
      } else if ((field === 'scope' || field === 'file') && lexer.at(Token.Metadata)) {
        node[field] = lexer.name;
      }
    }
    return node;
  }

  /** With those of the namespaces and types around it. Only a function has one. */
  private fullName(inner: Node): string | undefined {
    const names: string[] = [];
    for (let node = inner; node.name && names.length < MAX_SCOPES; node = this.node(node.scope)) {
      names.unshift(node.name);
    }
    return names.length > 0 ? names.join('::') : undefined;
  }

  private pathOf(file: Node): string | undefined {
    const { filename, directory } = file;
    if (!filename || !directory || ABSOLUTE_PATH.test(filename)) return filename;
    return cached(this.paths, file, () => `${directory}/${filename}`);
  }
}
