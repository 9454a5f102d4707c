import { existsSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, delimiter, dirname, join, relative, resolve } from 'node:path';
import { shareDependencies } from '../base/dependencies.js';
import { findPythonInstall } from '../base/python.js';
import { Relocation, whyNotRepeatable } from '../base/relocate.js';
import { checkOutBase } from '../base/tree.js';
import { Git } from '../changes/git.js';
import { messageOf } from '../common/errors.js';
import { ancestorsOf } from '../common/files.js';
import { firstLine } from '../common/text.js';
import { activeToolchain, ScratchBuild } from '../formats/rust/scratch-build.js';
import type { Finding } from '../model/finding.js';
import type { Log } from '../model/log.js';
import { assignFingerprints } from '../paths/fingerprint.js';
import { pathInside } from '../paths/paths.js';
import { DiskRepository } from '../paths/repository.js';
import { TrackedFiles } from '../paths/tracked-files.js';
import { deniedLints, type BaseResult, type CheckRun } from '../select/conclude.js';
import { Evidence, RUST_TOOLS } from '../select/evidence.js';
import type { Execution } from '../select/execution.js';
import { FindingSet } from '../select/finding-set.js';
import { coverageOf } from '../select/verdict.js';
import type { PreparedCheck } from './prepare.js';
import { runCheck } from './run-check.js';
import type { Session } from './session.js';

/** These keep Python's and pnpm's tools from changing the head's installation, which the base shares. */
const READ_ONLY_TOOLS = { UV_NO_SYNC: '1', PYTHONDONTWRITEBYTECODE: '1', npm_config_verify_deps_before_run: 'false' };

/** The base's files, and what its commands need. */
interface BaseTree {
  commit: string;
  repository: DiskRepository;
  relocation: Relocation;
  build: ScratchBuild;
  /** The virtual environments in the user's checkout. */
  environments: string[];
}

/** For `filter: new`: repeats checks on the commit that the change starts from. One tree serves all of a run's checks. */
export class BaseRunner {
  private folder?: string;
  private tree?: Promise<BaseTree>;
  private cappedBuild?: Promise<ScratchBuild>;

  constructor(private readonly session: Session) {}

  /** Adds the base's findings to a check's run, or why they cannot be had. Never throws. */
  async compare(head: CheckRun, prepared: PreparedCheck, log: Log): Promise<CheckRun> {
    try {
      const obstacle = whyNotRepeatable(prepared.check, this.session.repository.root);
      if (obstacle !== undefined) throw new Error(obstacle);
      const tree = await (this.tree ??= this.makeTree(prepared));
      const whole = await this.withEveryCrate(head, prepared, log);
      log.info(`Running ${head.name} on ${tree.commit.slice(0, 7)}, where the change starts, to see what is new.`);
      return { ...whole, ...(await this.runOnBase(tree, prepared, log)) };
    } catch (error) {
      return { ...head, whyNoBase: firstLine(messageOf(error)) };
    }
  }

  readonly remove = (): void => {
    process.off('exit', this.remove);
    try {
      if (this.folder !== undefined) rmSync(this.folder, { recursive: true, force: true, maxRetries: 2 });
    } catch {
      // A daemon that the command started may still hold a file. The folder is a temporary one.
    }
  };

  private scratchFolder(): string {
    if (this.folder !== undefined) return this.folder;
    process.on('exit', this.remove);
    const parent = this.session.env.RUNNER_TEMP || tmpdir();
    return (this.folder = realpathSync.native(mkdtempSync(join(parent, 'lintpin-base-'))));
  }

  private async makeTree(prepared: PreparedCheck): Promise<BaseTree> {
    const { repository, env, host, changes, plan } = this.session;
    const { root } = repository;
    this.session.wantDiff(true);
    const { diff, whyNoDiff } = await changes;
    if (!diff) throw new Error(whyNoDiff ?? 'this run is not about a change, and base is not set');
    if (diff.start === undefined) throw new Error('git cannot fetch the commit that the change starts from');

    const folder = this.scratchFolder();
    const tree = join(folder, 'base', basename(root));
    // Seeding comes first, so that every file of the base is newer than what was built.
    const build = await this.seededBuild('base-build', prepared);
    await checkOutBase(root, diff.start, { tree, folder, env, signal: host.signal });
    const environments = await shareDependencies(Git.onRunner(root, env, host.signal), tree);
    const linkedRoot = resolve(plan.workspace, relative(realpathSync.native(plan.workspace), root));
    return {
      commit: diff.start,
      repository: new DiskRepository(tree, new TrackedFiles(tree, env)),
      relocation: new Relocation([...new Set([root, linkedRoot])], tree),
      build,
      environments,
    };
  }

  private async seededBuild(name: string, prepared: PreparedCheck): Promise<ScratchBuild> {
    const folder = join(this.scratchFolder(), name);
    const build = new ScratchBuild(folder);
    if (!isInCargoProject(prepared)) return build;
    const env = { ...this.session.env, ...prepared.check.env };
    return build.seed(prepared.check.directory, env).then(
      () => build,
      () => {
        // Without a seed, cargo builds the dependencies again.
        rmSync(folder, { recursive: true, force: true });
        return new ScratchBuild(folder);
      },
    );
  }

  /** A denied lint stops cargo before the crates that depend on it. Those may hold the new findings. */
  private async withEveryCrate(head: CheckRun, prepared: PreparedCheck, log: Log): Promise<CheckRun> {
    const isStopped = (execution: Execution) => deniedLints(execution, execution.findings.all).length > 0;
    if (!head.executions.some(isStopped)) return head;
    log.info('The build stopped on denied lints, so it runs again with lints capped, for every crate to be seen.');
    const build = await (this.cappedBuild ??= this.seededBuild('capped-build', prepared));
    const { check } = prepared;
    const env = { ...check.env, ...build.variables({ ...this.session.env, ...check.env }) };
    const capped = { ...check, env, commands: check.commands.map(build.redirect) };
    const { executions } = await runCheck(
      this.quietSession(),
      { ...prepared, check: capped, registered: undefined },
      log,
    );
    const merged = head.executions.map((first, index) => {
      const again = executions[index];
      return again && isStopped(first) ? withLintsDenied(first, again) : first;
    });
    return { ...head, executions: merged };
  }

  private async runOnBase(tree: BaseTree, prepared: PreparedCheck, log: Log): Promise<Partial<CheckRun>> {
    const { commit, repository, relocation, build } = tree;
    const { check } = prepared;
    const headEnv = { ...this.session.env, ...check.env };
    const ownPythonPath = relocation.variables(headEnv).PYTHONPATH ?? [];
    const { sources, launcherEnvironment } = await findPythonInstall(check, tree.environments, headEnv);
    const pythonPath = sources.map(relocation.text).filter((twin) => pathInside(dirname(repository.root), twin));
    const env = {
      ...READ_ONLY_TOOLS,
      ...build.variables(headEnv),
      ...(isInCargoProject(prepared) && (await activeToolchain(check.directory, headEnv))),
      ...(launcherEnvironment !== undefined && { VIRTUAL_ENV: launcherEnvironment }),
      ...(pythonPath.length > 0 && { PYTHONPATH: [ownPythonPath, pythonPath].flat().join(delimiter) }),
    };
    const moved = relocation.check(check, env, build.redirect);
    // All that is in a new folder is new.
    if (!existsSync(moved.directory)) return { base: { commit, findings: [], isWhole: true } };

    const session = {
      ...this.quietSession(),
      repository,
      env: relocation.variables(this.session.env),
      scriptEnv: relocation.variables(this.session.scriptEnv),
    };
    const { executions } = await runCheck(
      session,
      { ...prepared, check: moved, registered: undefined },
      masksOnly(log),
    );
    const failed = executions.find(({ crash, buildStopped }) => crash !== undefined || buildStopped);
    if (failed) return { whyNoBase: `on ${commit.slice(0, 7)} it ${failed.crash ?? 'does not build'}` };

    const found = new FindingSet();
    for (const finding of executions.flatMap(({ findings }) => findings.all)) {
      found.add({ ...finding, message: finding.message.replaceAll(repository.root, this.session.repository.root) });
    }
    assignFingerprints(found.all, repository);
    const isWhole =
      coverageOf(executions.map((execution) => ({ execution, kept: execution.findings.all }))) === 'whole';
    return { base: { commit, findings: found.all, isWhole } satisfies BaseResult };
  }

  /** A repeat is no new check for the display, and has no process that was started early. */
  private quietSession(): Session {
    const { log, signal } = this.session.host;
    return { ...this.session, host: { log, signal } };
  }
}

function isInCargoProject({ check }: PreparedCheck): boolean {
  return ancestorsOf(check.directory).some((folder) => existsSync(join(folder, 'Cargo.toml')));
}

function masksOnly(log: Log): Log {
  const nothing = () => undefined;
  return {
    info: nothing,
    output: nothing,
    finding: nothing,
    backlog: nothing,
    command: (command) => {
      if (command.name === 'add-mask') log.command?.(command);
    },
  };
}

/** A capped run does not say which of its lints were denied, so each counts as an error. */
function withLintsDenied(first: Execution, again: Execution): Execution {
  const isLint = ({ tool, level, rule }: Finding) => RUST_TOOLS.has(tool) && level === 'warning' && rule !== undefined;
  const findings = new FindingSet();
  for (const finding of first.findings.all) if (finding.level === 'error') findings.add(finding);
  for (const finding of again.findings.all) findings.add(isLint(finding) ? { ...finding, level: 'error' } : finding);
  const seconds = first.seconds + again.seconds;
  if (again.failure !== undefined || again.crash !== undefined) return { ...again, findings, seconds };
  // The same command passes once lints are capped, which proves that they were the whole cause of its failure.
  const { failure, exitCode, startedAt } = first;
  return { ...again, findings, seconds, failure, exitCode, startedAt, isCargo: true, evidence: new Evidence() };
}
