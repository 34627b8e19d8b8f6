import { hashText, scramble } from "./hashing.js";

/** A record is the number, the length of the text, and then two of its code units to a word. */
const RECORD_HEAD = 2;

const wordsFor = (text: string) => (text.length + 1) >> 1;

function wordOf(text: string, word: number): number {
  const second = 2 * word + 1 < text.length ? text.charCodeAt(2 * word + 1) : 0;
  return text.charCodeAt(2 * word) | (second << 16);
}

/**
 * A map from text to a number, by linear probing in two flat arrays. With a million keys a Map
 * misses the cache several times for each look-up, and that was most of the time of a large load.
 */
export class TextNumbers {
  /** Pairs of a hash and the start of its record. A start of 0 marks a free slot. */
  private slots = new Int32Array(64);
  private records = new Int32Array(256);
  private recordsEnd = 1;
  private size = 0;

  /** -1 if the text is absent. */
  get(text: string): number {
    const { slots } = this;
    const hash = scramble(hashText(text));
    const mask = slots.length - 2;
    for (let slot = hash & mask; slots[slot + 1] !== 0; slot = (slot + 2) & mask) {
      const start = slots[slot + 1];
      if (slots[slot] === hash && this.holds(start, text)) return this.records[start];
    }
    return -1;
  }

  /** The text must be new. */
  set(text: string, number: number): void {
    if (4 * ++this.size > this.slots.length) this.doubleSlots();
    this.occupy(scramble(hashText(text)), this.appendRecord(text, number));
  }

  private holds(start: number, text: string): boolean {
    const { records } = this;
    if (records[start + 1] !== text.length) return false;
    for (let word = 0; word < wordsFor(text); word++) {
      if (records[start + RECORD_HEAD + word] !== wordOf(text, word)) return false;
    }
    return true;
  }

  private appendRecord(text: string, number: number): number {
    const start = this.recordsEnd;
    this.recordsEnd += RECORD_HEAD + wordsFor(text);
    if (this.recordsEnd > this.records.length) {
      const larger = new Int32Array(2 * this.recordsEnd);
      larger.set(this.records);
      this.records = larger;
    }
    this.records[start] = number;
    this.records[start + 1] = text.length;
    for (let word = 0; word < wordsFor(text); word++) {
      this.records[start + RECORD_HEAD + word] = wordOf(text, word);
    }
    return start;
  }

  private occupy(hash: number, start: number): void {
    const mask = this.slots.length - 2;
    let slot = hash & mask;
    while (this.slots[slot + 1] !== 0) slot = (slot + 2) & mask;
    this.slots[slot] = hash;
    this.slots[slot + 1] = start;
  }

  private doubleSlots(): void {
    const old = this.slots;
    this.slots = new Int32Array(2 * old.length);
    for (let slot = 0; slot < old.length; slot += 2) {
      if (old[slot + 1] !== 0) this.occupy(old[slot], old[slot + 1]);
    }
  }
}
