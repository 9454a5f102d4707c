// Makes the benchmark's inputs, once, under .cache/bench.
import { execFileSync, spawnSync } from 'node:child_process';
import {
  appendFileSync,
  closeSync,
  cpSync,
  existsSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  renameSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';

export const CACHE = join(import.meta.dirname, '..', '.cache', 'bench');
const FIXTURES = join(import.meta.dirname, '..', '__tests__', 'fixtures', 'matchers');
const REVIEWDOG = 'github.com/reviewdog/reviewdog/cmd/reviewdog@v0.20.3';

/** `make` writes to a temporary name, so that an interrupted run leaves nothing that looks finished. */
export function cached(name, make) {
  const path = join(CACHE, name);
  if (!existsSync(path)) {
    console.error(`Making ${name}`);
    mkdirSync(dirname(path), { recursive: true });
    make(`${path}.part`);
    renameSync(`${path}.part`, path);
  }
  return path;
}

/** The source of a published crate, as a repository of its own. */
export function crate(wanted = 'regex-syntax', version = '0.6.27') {
  return cached(wanted, (folder) => {
    const fetcher = join(CACHE, 'fetcher');
    mkdirSync(fetcher, { recursive: true });
    writeFileSync(
      join(fetcher, 'Cargo.toml'),
      `[package]\nname = "fetcher"\nedition = "2021"\n[lib]\npath = "lib.rs"\n[dependencies]\n${wanted} = "=${version}"\n`,
    );
    const { packages } = JSON.parse(execFileSync('cargo', ['metadata', '--format-version=1'], { cwd: fetcher }));
    cpSync(dirname(packages.find(({ name }) => name === wanted).manifest_path), folder, { recursive: true });
    execFileSync('git', ['init', '--quiet'], { cwd: folder });
  });
}

/** What clippy really prints for that crate with these lint groups on. */
export function clippyOutput(groups) {
  const cwd = crate();
  return cached(`clippy-${groups.join('-') || 'default'}.jsonl`, (file) => {
    const flags = ['--cap-lints=warn', ...groups.map((group) => `-Wclippy::${group}`)];
    const args = ['clippy', '--all-targets', '--message-format=json-diagnostic-rendered-ansi', '--', ...flags];
    const output = openSync(file, 'w');
    // The crate's own benchmarks use a nightly feature.
    execFileSync('cargo', args, {
      cwd,
      env: { ...process.env, RUSTC_BOOTSTRAP: '1' },
      stdio: ['ignore', output, 'ignore'],
    });
    closeSync(output);
  });
}

/** The start of another stream. */
export function firstMessages(count, file) {
  return cached(`clippy-first-${count}.jsonl`, (part) => {
    const messages = readFileSync(file, 'utf8')
      .split('\n')
      .filter((line) => line.includes('"compiler-message"'));
    writeFileSync(part, `${messages.slice(0, count).join('\n')}\n{"reason":"build-finished","success":true}\n`);
  });
}

/** A `cargo` that only replays the file that REPLAY names. Returns its folder. */
export function replayingCargo() {
  return dirname(
    cached('replay/cargo', (file) => writeFileSync(file, '#!/bin/sh\nexec cat "$REPLAY"\n', { mode: 0o755 })),
  );
}

const SOURCE_FILES = 200;

/** The files that the build log names. */
export function sources() {
  return cached('sources', (folder) => {
    mkdirSync(join(folder, 'src'), { recursive: true });
    const text = Array.from({ length: 500 }, (_, line) => `int value_${line} = ${line};\n`).join('');
    for (let file = 0; file < SOURCE_FILES; file++) writeFileSync(join(folder, 'src', `unit_${file}.c`), text);
    execFileSync('git', ['init', '--quiet'], { cwd: folder });
  });
}

/** A made-up build log in which one line of every `every` is a different gcc warning. */
export function buildLog(lines, every = 100) {
  const noise = [
    (n) => `gcc -O2 -Wall -Iinclude -c src/unit_${n % SOURCE_FILES}.c -o build/unit_${n}.o`,
    (n) => `[${n % 100}%] Building C object CMakeFiles/app.dir/src/unit_${n}.c.o`,
    (n) => `[12:30:${10 + (n % 50)}] INFO  Downloading https://example.com/packages/item-${n}.tar.gz`,
    (n) => `test suite::case_${n} ... ok`,
    (n) => `   Compiling module-${n} v0.1.${n % 30}`,
  ];
  const warning = (n) =>
    `src/unit_${n % SOURCE_FILES}.c:${1 + (n % 499)}:5: warning: unused variable 'v${n}' [-Wunused-variable]`;
  return cached(`build-${lines}-${every}.log`, (file) => {
    writeFileSync(file, '');
    for (let start = 0; start < lines; start += 10_000) {
      const block = Array.from({ length: 10_000 }, (_, offset) => start + offset);
      appendFileSync(
        file,
        block.map((n) => `${n % every === 0 ? warning(n / every) : noise[n % noise.length](n)}\n`).join(''),
      );
    }
  });
}

/** The projects of all the matchers' fixtures, laid over one another in one repository. */
export function recordedProjects() {
  return cached('recorded', (folder) => {
    for (const tool of readdirSync(FIXTURES)) {
      const project = join(FIXTURES, tool, 'project');
      if (existsSync(project)) cpSync(project, folder, { recursive: true });
    }
    execFileSync('git', ['init', '--quiet'], { cwd: folder });
  });
}

/** What real tools printed for those projects, one after another, repeated up to this many lines. */
export function recordedLog(lines) {
  const root = recordedProjects();
  return cached(`recorded-${lines}.log`, (file) => {
    const outputs = readdirSync(FIXTURES).flatMap((tool) => {
      const { cases } = JSON.parse(readFileSync(join(FIXTURES, tool, 'cases.json'), 'utf8'));
      const recorded = cases.filter(({ source }) => source === 'recorded');
      return recorded.map(({ output }) => readFileSync(join(FIXTURES, tool, output), 'utf8').trimEnd());
    });
    writeRepeated(file, outputs.join('\n').replaceAll('${ROOT}', root), lines);
  });
}

function writeRepeated(file, text, lines) {
  const round = text.split('\n');
  writeFileSync(file, '');
  for (let left = lines; left > 0; left -= round.length) appendFileSync(file, `${round.slice(0, left).join('\n')}\n`);
}

/** The sources of Lua, as a crate carries them. */
export function luaSources() {
  return join(crate('lua-src', '547.0.0'), 'lua-5.4.7');
}

/** What gcc really prints for them with many warnings on, repeated up to this many lines. */
export function luaLog(lines) {
  const cwd = luaSources();
  const warnings = 'all extra conversion cast-qual shadow padded float-equal switch-enum traditional-conversion';
  const flags = ['-fsyntax-only', ...warnings.split(' ').map((name) => `-W${name}`)];
  return cached(`lua-${lines}.log`, (file) => {
    const units = readdirSync(cwd).filter((name) => name.endsWith('.c'));
    const compile = (unit) => spawnSync('gcc', [...flags, unit], { cwd, encoding: 'utf8' }).stderr;
    writeRepeated(file, units.map((unit) => `gcc -c ${unit}\n${compile(unit)}`.trimEnd()).join('\n'), lines);
  });
}

/** The program, built with Go if need be. Undefined when that cannot be done. */
export function reviewdog() {
  const program = join(CACHE, 'reviewdog');
  if (!existsSync(program))
    spawnSync('go', ['install', REVIEWDOG], { env: { ...process.env, GOBIN: CACHE }, stdio: 'inherit' });
  return existsSync(program) ? program : undefined;
}
