import type { Project } from '../draft.js';
import type { Folder } from '../folder.js';

export function cargoProject(folder: Folder): Project | undefined {
  if (!folder.find('Cargo.toml')) return undefined;
  return {
    checks: [
      {
        name: 'rustfmt',
        command: ['cargo fmt --all --check'],
        'if-changed': ['**/*.rs', '**/{Cargo,rustfmt,.rustfmt}.toml'],
      },
      {
        comment: 'To fail on warnings, add fail-on = "warning". Unlike -D warnings, it lets every crate be checked.',
        name: 'clippy',
        command: ['cargo clippy --workspace --all-targets'],
      },
      { name: 'cargo-test', command: ['cargo test --workspace --no-fail-fast'] },
    ],
    programs: ['cargo', 'rustc', 'rustfmt'],
    setUp(commands) {
      const named = (pattern: RegExp) => new Set(commands.flatMap((command) => pattern.exec(command)?.[1] ?? []));
      const toolchains = [...named(/\bcargo \+([\w.-]+)/)];
      const targets = [...named(/\bcargo .*--target[ =](\w+(?:-\w+)+)(?: |$)/)];
      return [
        // Hosted runners have rustup, which follows the project's rust-toolchain.toml.
        'rustup component add clippy rustfmt',
        ...toolchains.map((name) => `rustup toolchain install ${name} --component clippy,rustfmt`),
        ...targets.map((name) => `rustup target add ${name}`),
        ...[...named(/\bcargo (?:\+\S+ )?(nextest|deny|audit|hack|machete)\b/)].map(
          (name) => `cargo install --locked cargo-${name}`,
        ),
      ].map((run) => ({ run }));
    },
  };
}
