import type { Writer } from '../../outputs/writer.js';

/** From the second column, since some terminals save the screen to their history when it is erased from its corner. */
const ERASE_DOWN = '\r \x1b[J\r';
const HIDE_CURSOR_AND_CLIP = '\x1b[?25l\x1b[?7l';
const SHOW_CURSOR_AND_WRAP = '\x1b[?7h\x1b[?25h';

/**
 * Lines below the output that are drawn over and over. The cursor rests on the first of them, so erasing needs no count
 * of rows, which a resize would make wrong. Each frame restores the modes it sets, so not even a kill leaves one on.
 */
export class LiveArea {
  private isDrawn = false;

  constructor(private readonly writer: Writer) {}

  /** There must be fewer lines than the terminal has rows. */
  draw(lines: readonly string[]): void {
    const back = lines.length > 1 ? `\x1b[${lines.length - 1}A` : '';
    this.writer.write(`${HIDE_CURSOR_AND_CLIP}${ERASE_DOWN}${lines.join('\n')}${back}\r${SHOW_CURSOR_AND_WRAP}`);
    this.isDrawn = true;
  }

  erase(): void {
    if (this.isDrawn) this.writer.write(ERASE_DOWN);
    this.isDrawn = false;
  }
}
