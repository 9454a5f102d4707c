import { emitKeypressEvents, type Key } from 'node:readline';

export type KeyCommand = 'rerun' | 'rerun-failed' | 'edit' | 'quit';

export const KEY_HELP = 'r rerun · f rerun failed · e edit first finding · q quit';

const KEY_BINDINGS: Partial<Record<string, KeyCommand>> = {
  r: 'rerun',
  '\r': 'rerun',
  f: 'rerun-failed',
  e: 'edit',
  o: 'edit',
  q: 'quit',
  // Ctrl-C and Ctrl-D are mere keys in raw mode.
  '\x03': 'quit',
  '\x04': 'quit',
};

/** Single key presses, when there is a terminal to read them from. */
export class Keys {
  readonly isAvailable = process.stdin.isTTY && process.stdout.isTTY;

  constructor(onKeyCommand: (command: KeyCommand) => void) {
    if (!this.isAvailable) return;
    emitKeypressEvents(process.stdin);
    const hangUp = onKeyCommand.bind(undefined, 'quit');
    process.stdin.on('error', hangUp).on('end', hangUp);
    process.stdin.on('keypress', (_text, { sequence = '' }: Key) => {
      const command = KEY_BINDINGS[sequence];
      if (command) onKeyCommand(command);
    });
  }

  listen(): void {
    if (this.isAvailable) process.stdin.setRawMode(true).resume();
  }

  /** Hands the terminal back as it was. */
  release(): void {
    if (this.isAvailable) process.stdin.setRawMode(false).pause();
  }
}
