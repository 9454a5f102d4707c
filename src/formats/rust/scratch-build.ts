import {
  constants,
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  statSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { field } from '../../common/data.js';
import { MIB } from '../../common/files.js';
import { query } from '../../process/query.js';
import type { CommandLine } from '../../settings/command-lines.js';

/** Copying a larger target folder could take longer than building, or fill the disk. */
const MAX_SEED_BYTES = 2048 * MIB;
/** What cargo needs to call a dependency fresh. */
const SEED_FOLDERS = ['.fingerprint', 'build', 'deps'];
const TARGET_DIR = /(--target-dir[= ]+|\bCARGO_(?:BUILD_)?TARGET_DIR=)(?:"[^"]*"|'[^']*'|[^\s;&|)]+)/g;

/** Cargo does not fingerprint a wrapper, so unlike `RUSTFLAGS` it rebuilds no dependency and hides no configured flag. */
const CAPPING_WRAPPER = `#!/bin/sh
case " $* " in *" --cap-lints"*) ;; *) set -- "$@" --cap-lints=warn ;; esac
exec \${LINTPIN_RUSTC_WRAPPER:+"$LINTPIN_RUSTC_WRAPPER"} "$@"
`;

/** A target folder apart from the user's, for builds in which no lint is an error, so that every crate is checked. */
export class ScratchBuild {
  private readonly target: string;

  constructor(private readonly folder: string) {
    this.target = join(folder, 'target');
    mkdirSync(folder, { recursive: true });
  }

  /** The variables that send cargo here. `env` is what the command would get otherwise. */
  variables(env: Readonly<Record<string, string>>): Record<string, string> {
    const capped = (name: string) => `${env[name] ?? ''} --cap-lints=warn`.trim();
    const common = {
      CARGO_TARGET_DIR: this.target,
      CARGO_BUILD_BUILD_DIR: this.target,
      ...(env.CARGO_BUILD_WARNINGS !== 'allow' && { CARGO_BUILD_WARNINGS: 'warn' }),
      RUSTDOCFLAGS: capped('RUSTDOCFLAGS'),
    };
    if (process.platform === 'win32') return { ...common, RUSTFLAGS: capped('RUSTFLAGS') };
    const wrapper = join(this.folder, 'cap-lints');
    if (!existsSync(wrapper)) writeFileSync(wrapper, CAPPING_WRAPPER, { mode: 0o755 });
    return { ...common, RUSTC_WRAPPER: wrapper, LINTPIN_RUSTC_WRAPPER: env.RUSTC_WRAPPER ?? '' };
  }

  /** The same command without the target folder, or the denial in rustdoc's flags, that it names itself. */
  readonly redirect = (command: CommandLine): CommandLine => {
    const { words, script, env } = command;
    const isFolder = (at: number) => words[at - 1] === '--target-dir';
    return {
      ...command,
      words: words.map((word, at) =>
        isFolder(at) ? this.target : word.replace(/(?<=^--target-dir=).*/s, this.target),
      ),
      script: script?.replace(TARGET_DIR, (_, lead: string) => `${lead}'${this.target}'`),
      file: undefined,
      env: {
        ...Object.fromEntries(
          Object.entries(env).filter(([name]) => !/^CARGO_(?:TARGET_DIR|BUILD_WARNINGS)$/.test(name)),
        ),
        ...(env.RUSTDOCFLAGS && { RUSTDOCFLAGS: `${env.RUSTDOCFLAGS} --cap-lints=warn` }),
      },
    };
  };

  /**
   * Copies the dependencies that are built already for the workspace at `cwd`. The workspace's own packages are left
   * out, or cargo could replay the warnings of another version of their files.
   */
  async seed(cwd: string, env: Record<string, string>): Promise<void> {
    const { ok, stdout } = await query('cargo', ['metadata', '--no-deps', '--offline', '--format-version=1'], {
      cwd,
      env,
    });
    const metadata: unknown = ok ? JSON.parse(stdout) : undefined;
    const [source, packages] = [
      field(metadata, 'build_directory') ?? field(metadata, 'target_directory'),
      field(metadata, 'packages'),
    ];
    if (typeof source !== 'string' || !Array.isArray(packages) || !existsSync(source)) return;
    const crateName = (name: unknown) => String(name).replaceAll('-', '_');
    const own = new Set(packages.map((one) => crateName(field(one, 'name'))));
    const isOwn = (entry: string) => {
      const name = crateName(entry.replace(/-[\da-f]{16}\b.*/, ''));
      return own.has(name) || (/\.(?:rlib|rmeta)$/.test(entry) && own.has(name.replace(/^lib/, '')));
    };

    const foldersIn = (folder: string) =>
      readdirSync(join(source, folder), { withFileTypes: true }).flatMap((entry) =>
        entry.isDirectory() ? join(folder, entry.name) : [],
      );
    const isProfile = (folder: string) => existsSync(join(source, folder, '.fingerprint'));
    const profiles = foldersIn('').flatMap((folder) =>
      isProfile(folder) ? folder : foldersIn(folder).filter(isProfile),
    );
    const filesIn = (path: string): string[] =>
      statSync(join(source, path)).isDirectory()
        ? readdirSync(join(source, path)).flatMap((name) => filesIn(join(path, name)))
        : [path];
    const files = profiles
      .flatMap((profile) => SEED_FOLDERS.map((name) => join(profile, name)))
      .filter((folder) => existsSync(join(source, folder)))
      .flatMap((folder) =>
        readdirSync(join(source, folder)).flatMap((name) => (isOwn(name) ? [] : filesIn(join(folder, name)))),
      )
      .map((path) => ({ path, stats: statSync(join(source, path)) }));
    if (files.reduce((bytes, { stats }) => bytes + stats.size, 0) > MAX_SEED_BYTES) return;

    for (const { path, stats } of files) {
      const copy = join(this.target, path);
      mkdirSync(dirname(copy), { recursive: true });
      copyFileSync(join(source, path), copy, constants.COPYFILE_FICLONE);
      // Cargo compares the times of a crate's files with those of its dependencies.
      utimesSync(copy, stats.atimeMs / 1000, stats.mtimeMs / 1000);
    }
  }
}

/** The toolchain that rustup picks in `cwd`. An override or rust-toolchain.toml could pick another for the base. */
export async function activeToolchain(cwd: string, env: Record<string, string>): Promise<Record<string, string>> {
  const { ok, stdout } = await query('rustup', ['show', 'active-toolchain'], { cwd, env });
  const [name] = stdout.split(/ \(|\r?\n/, 1);
  return ok && name ? { RUSTUP_TOOLCHAIN: name } : {};
}
