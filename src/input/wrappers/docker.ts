import { posix } from 'node:path';
import { detach } from '../../common/text.js';

const STEP = /^(#\d+) \[(?:(.+?) +)? *\d+\/\d+\] (\w+) (.*)/;
/** After a failure, BuildKit prints the end of the step's output again, between lines of dashes. */
const SUMMARY = /^ > \[.*\] RUN /;
const SUMMARY_PREFIX = /^(?:#\d+ )?\d+\.\d{1,3}(?: |$)/;
const MAX_STEPS = 10_000;

/** Follows the plain progress of `docker build`, beyond its prefix. */
export class DockerBuild {
  isInSummary = false;
  private readonly stageFolders = new Map<string, string>();
  private readonly stepFolders = new Map<string, string>();

  /** The container's folder that a step such as `#8` runs in, if a WORKDIR has said. */
  folderOf(step: string): string | undefined {
    return this.stepFolders.get(step);
  }

  /** For a line of the summary, the line without its time. Undefined for any other. */
  read(line: string): string | undefined {
    if (this.isInSummary) {
      const prefix = SUMMARY_PREFIX.exec(line)?.[0];
      if (prefix !== undefined) return line.slice(prefix.length);
    }
    this.isInSummary = line.startsWith(' > [') && SUMMARY.test(line);
    if (line.startsWith('#') && this.stepFolders.size < MAX_STEPS) this.readStep(line);
    return undefined;
  }

  private readStep(line: string): void {
    const [, step, stage = '', instruction = '', argument = ''] = STEP.exec(detach(line.slice(0, 1000))) ?? [];
    if (step === undefined) return;
    const folder = this.stageFolders.get(stage);
    if (instruction.toUpperCase() === 'WORKDIR') this.stageFolders.set(stage, posix.resolve(folder ?? '/', argument));
    else if (folder !== undefined) this.stepFolders.set(step, folder);
  }
}
