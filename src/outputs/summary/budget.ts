/** The bytes that a summary may still spend. */
export class Budget {
  constructor(public left: number) {}

  /** Pays for `text` and `moreBytes` if they fit. */
  spend(text: string, moreBytes = 0): boolean {
    const cost = Buffer.byteLength(text) + moreBytes;
    if (cost > this.left) return false;
    this.left -= cost;
    return true;
  }

  /** Renders and pays for the leading items, as many as fit in `share` of what is left. */
  take<Item>(items: readonly Item[], share: number, render: (item: Item) => string): string[] {
    const floor = this.left * (1 - share);
    const taken: string[] = [];
    for (const item of items) {
      const text = render(item);
      if (this.left - Buffer.byteLength(text) < floor || !this.spend(text)) break;
      taken.push(text);
    }
    return taken;
  }
}
