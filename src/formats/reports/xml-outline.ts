import type { Outline } from './formats.js';

/** How each stretch that holds no tags opens and ends. */
const OPAQUE = [
  ['<!--', '-->'],
  ['<![CDATA[', ']]>'],
  ['<?', '?>'],
  ['<!', '>'],
] as const;
const TAG_NAME = /<(\/?)([\w:.-]+)/y;
const IN_TAG = /["'>]/g;
const ATTRIBUTE = /^\s*([\w:.-]+)\s*=\s*(?:"([^"]*)|'([^']*))/;
const SKETCH_LENGTH = 400;

/** Finds an XML document's root element and its end. Whether it is well formed is left to the parser. */
export class XmlOutline implements Outline {
  readonly syntax = 'xml';
  readonly sketch = new Map<string, string>();
  state: Outline['state'] = 'open';
  root: string | undefined;
  /** How many elements with the root's name are open. */
  private depth = 0;
  /** With the second tag, the sketch is complete. */
  tagsSeen = 0;
  private tag: { isRoot: boolean; isEnd: boolean } | undefined;
  /** What ends the comment, section or quoted value that is open. */
  private awaited = '';

  feed(text: string, start = 0): number {
    let at = start;
    while (at < text.length && this.state === 'open') {
      if (this.awaited) at = this.skip(text, at);
      else at = this.tag ? this.inTag(text, at, this.tag) : this.betweenTags(text, at);
    }
    return at;
  }

  private skip(text: string, at: number): number {
    const found = text.indexOf(this.awaited, at);
    if (found < 0) return text.length;
    const end = found + this.awaited.length;
    this.awaited = '';
    return end;
  }

  private inTag(text: string, at: number, tag: { isRoot: boolean; isEnd: boolean }): number {
    IN_TAG.lastIndex = at;
    const found = IN_TAG.exec(text);
    if (!found) return text.length;
    if (found[0] === '>') {
      if (tag.isRoot && text[found.index - 1] !== '/') this.depth += tag.isEnd ? -1 : 1;
      if (this.depth <= 0) this.state = 'closed';
      this.tag = undefined;
    } else {
      this.awaited = found[0];
      const [, name, double, single] =
        (this.tagsSeen === 1 && ATTRIBUTE.exec(text.slice(at, at + SKETCH_LENGTH))) || [];
      if (name) this.sketch.set(`${this.root ?? ''}/@${name}`, double ?? single ?? '');
    }
    return found.index + 1;
  }

  private betweenTags(text: string, start: number): number {
    const found = text.indexOf('<', start);
    const at = found < 0 ? text.length : found;
    // Words before the root's first child make it a sentence. `]>` only ends the declarations inside a DOCTYPE.
    if (this.tagsSeen < 2 && /[^\s[\]>]/.test(text.slice(start, at))) {
      this.sketch.clear();
      this.state = 'broken';
      return start;
    }
    const opaque = OPAQUE.find(([opening]) => text.startsWith(opening, at));
    if (opaque) {
      this.awaited = opaque[1];
      return at + opaque[0].length;
    }
    TAG_NAME.lastIndex = at;
    const [opening = '<', slash, name] = TAG_NAME.exec(text) ?? [];
    if (name !== undefined) {
      this.tagsSeen++;
      this.root ??= name;
      if (this.tagsSeen <= 2 && !slash) this.sketch.set(this.tagsSeen === 1 ? name : `${this.root}/${name}`, '');
      this.tag = { isRoot: name === this.root, isEnd: slash === '/' };
    }
    return Math.min(text.length, at + opening.length);
  }
}
