/** One object for each key, held weakly, so that a long process does not keep all that it built. */
export class InternTable<Value extends object> {
  private readonly entries = new Map<string, WeakRef<Value>>();
  private readonly forget = new FinalizationRegistry<string>((key) => {
    // The key may have got a new object since the old one was collected.
    if (!this.get(key)) this.entries.delete(key);
  });

  get(key: string): Value | undefined {
    return this.entries.get(key)?.deref();
  }

  add(key: string, value: Value): Value {
    this.entries.set(key, new WeakRef(value));
    this.forget.register(value, key);
    return value;
  }
}
