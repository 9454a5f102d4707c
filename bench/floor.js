// The least that any such action does: start the command, split its output into lines, and parse each as JSON.
// With --split it only splits.
import { spawn } from 'node:child_process';

const parses = process.argv[2] !== '--split';
const [program, ...args] = process.argv.slice(parses ? 2 : 3);
let rest = '';
let count = 0;
spawn(program, args, { stdio: ['ignore', 'pipe', 'inherit'] })
  .on('close', () => console.log(count))
  .stdout.setEncoding('utf8')
  .on('data', (chunk) => {
    const lines = (rest + chunk).split('\n');
    rest = lines.pop();
    for (const line of lines) if (!parses || JSON.parse(line)) count++;
  });
