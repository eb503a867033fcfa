// Rewrites a kernel's source for vectors of 32 bytes, which WebAssembly lacks and V8 can make of pairs of 16.
//
// In a function marked `// @paired`, each statement that loads or stores a vector, or uses what came of that, is
// written twice: as it stands, and for the 16 bytes that follow. Such a statement must fit on one line.

const UPPER = "_upper";

/**
 * If the lower half is stored first, V8 keeps that store beside the fused one, in case the upper half is out of bounds.
 * The other order saves it. V8 gets that order wrong at a constant address, whose name is in capitals.
 */
const UPPER_FIRST = /v128\.store\([a-z]/;

/** The arguments of the call whose parenthesis opens at `open`, and where it closes. */
function argumentsAt(text: string, open: number): { args: string[]; close: number } {
  const args = [""];
  for (let at = open + 1, depth = 0; at < text.length; at++) {
    if (text[at] === ")" && depth === 0) return { args, close: at };
    depth += Number(text[at] === "(") - Number(text[at] === ")");
    if (text[at] === "," && depth === 0) args.push("");
    else args[args.length - 1] += text[at];
  }
  throw new Error(`A statement in a paired function must fit on one line: ${text}`);
}

/** The same loads and stores, 16 bytes on. V8 pairs only those that differ in nothing but their constant offset. */
function movedOn(statement: string): string {
  const call = /v128\.(load|store)\(/.exec(statement);
  if (!call) return statement;
  const open = call.index + call[0].length - 1;
  const { args, close } = argumentsAt(statement, open);
  const operands = call[1] === "load" ? 1 : 2;
  const moved = [...args.slice(0, operands).map(movedOn), `${args[operands] ?? 0} + 16`];
  return `${statement.slice(0, open + 1)}${moved.join(",")}${movedOn(statement.slice(close))}`;
}

function pairStatements(body: string): string {
  const lines = body.split("\n");
  const names = new Set<string>();
  const wordsOf = (line: string): string[] => line.replace(/\/\/.*/, "").match(/(?<!\.)\b\w+/g) ?? [];
  const isPaired = (line: string): boolean =>
    /v128\.(load|store)\(/.test(line) || wordsOf(line).some((word) => names.has(word));
  // A variable may be declared with a constant, and be given a loaded value only further down.
  for (let known = -1; known < names.size; ) {
    known = names.size;
    for (const line of lines.filter(isPaired)) {
      const assigned = /(\w+) = /.exec(line);
      if (assigned) names.add(assigned[1]);
    }
  }
  const upper = (line: string): string =>
    movedOn(line).replace(/(?<!\.)\b\w+/g, (word) => (names.has(word) ? word + UPPER : word));
  const paired = (line: string): string => (UPPER_FIRST.test(line) ? upper(line) + line : line + upper(line));
  return lines.map((line) => (isPaired(line) ? paired(line) : line)).join("\n");
}

export function pairVectors(source: string): string {
  return source
    .replace("VECTOR_BYTES: usize = 16", "VECTOR_BYTES: usize = 32")
    .replace(/(?<=^\/\/ @paired\n[^{]*\{\n).*?(?=^\})/gms, pairStatements);
}
