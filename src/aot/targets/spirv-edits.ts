/** Corrections to the modules that naga writes. The numbers are those of the SPIR-V specification. */
const HEADER_WORDS = 5;
const op = {
  array: 28,
  runtimeArray: 29,
  struct: 30,
  pointer: 32,
  variable: 59,
  store: 62,
  decorate: 71,
  member: 72,
};
const WORKGROUP_STORAGE = 4;
/** Uniform, PushConstant and StorageBuffer. */
const LAID_OUT_STORAGE = [2, 9, 12];
/** RowMajor, ColMajor, ArrayStride, MatrixStride and Offset. */
const LAYOUT_DECORATIONS = [4, 5, 6, 7, 35];

/** Each has its length and its opcode in its first word. */
function instructionsOf(words: Uint32Array): Uint32Array[] {
  const instructions: Uint32Array[] = [];
  for (let at = HEADER_WORDS; at < words.length; at += words[at] >>> 16) {
    instructions.push(words.subarray(at, at + (words[at] >>> 16)));
  }
  return instructions;
}

const opcodeOf = (instruction: Uint32Array): number => instruction[0] & 0xffff;

function setsLayout(instruction: Uint32Array): boolean {
  const opcode = opcodeOf(instruction);
  if (opcode !== op.decorate && opcode !== op.member) return false;
  return LAYOUT_DECORATIONS.includes(instruction[opcode === op.decorate ? 2 : 3]);
}

/** The types that lie in buffers, and those that lie anywhere else. */
function typesByStorage(instructions: readonly Uint32Array[]) {
  const [inBuffers, elsewhere] = [new Set<number>(), new Set<number>()];
  // A type comes after its parts, so one pass backwards reaches them all.
  for (const instruction of [...instructions].reverse()) {
    const opcode = opcodeOf(instruction);
    if (opcode === op.pointer) {
      (LAID_OUT_STORAGE.includes(instruction[2]) ? inBuffers : elsewhere).add(instruction[3]);
    } else if ([op.array, op.runtimeArray, op.struct].includes(opcode)) {
      const parts = instruction.subarray(2, opcode === op.struct ? undefined : 3);
      for (const types of [inBuffers, elsewhere]) {
        if (types.has(instruction[1])) parts.forEach((part) => types.add(part));
      }
    }
  }
  return { inBuffers, elsewhere };
}

function moduleOf(header: Uint32Array, instructions: readonly Uint32Array[]): Uint32Array {
  const parts = [header.subarray(0, HEADER_WORDS), ...instructions];
  const words = new Uint32Array(parts.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const part of parts) {
    words.set(part, at);
    at += part.length;
  }
  return words;
}

/**
 * naga gives each array type a stride, wherever it is used. Vulkan forbids an explicit layout in
 * Workgroup memory (VUID-StandaloneSpirv-None-10684), and after SPIR-V 1.4 in Function and Private too.
 */
export function withoutStrayLayouts(words: Uint32Array): Uint32Array {
  const instructions = instructionsOf(words);
  const { inBuffers, elsewhere } = typesByStorage(instructions);
  const kept = instructions.filter((each) => !setsLayout(each) || inBuffers.has(each[1]));
  // A kernel's only sized array in a buffer is that of its uniforms, which it never copies.
  if (kept.some((each) => setsLayout(each) && elsewhere.has(each[1]))) {
    throw new Error("One type is used both in a buffer and outside it.");
  }
  return moduleOf(words, kept);
}

/** Drops the stores of whole workgroup variables, which only naga's clearing of them makes. */
export function withoutClearing(words: Uint32Array): Uint32Array {
  const instructions = instructionsOf(words);
  const shared = instructions
    .filter((each) => opcodeOf(each) === op.variable && each[3] === WORKGROUP_STORAGE)
    .map((each) => each[2]);
  const clears = (each: Uint32Array) => opcodeOf(each) === op.store && shared.includes(each[1]);
  return moduleOf(
    words,
    instructions.filter((each) => !clears(each)),
  );
}
