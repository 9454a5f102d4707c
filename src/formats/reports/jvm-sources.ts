import type { ReadContext } from '../reader.js';
import { reportBases } from './sources.js';

const EXTENSIONS = ['java', 'kt', 'scala', 'groovy'];
const USUAL_FOLDERS = ['test', 'main'].flatMap((set) =>
  ['java', 'kotlin', 'scala', 'groovy'].map((language) => `src/${set}/${language}/`),
);
/** Scala may spread a package's name over several clauses. */
const PACKAGE_CLAUSE = /^\s*package\s+(?!object\b)([\w.`]+)/gm;

/**
 * The files that may hold a class, in any module and source set. One, unless the report's own path does not tell
 * them apart. `file` is the bare name that a frame gives.
 */
export function jvmSources(className: string, file: string | undefined, context: ReadContext): readonly string[] {
  const { repository, source } = context;
  const parts = className.split('.');
  const firstType = parts.findIndex((part) => /^[A-Z]/.test(part));
  const packageParts = parts.slice(0, firstType < 0 ? -1 : firstType);
  const type = parts[packageParts.length]?.replace(/\$.*/, '') ?? '';
  if (file === undefined && firstType < 0) return [];
  const names = file === undefined ? EXTENSIONS.map((extension) => `${type}.${extension}`) : [file];
  const inPackage = names.map((name) => [...packageParts, name].join('/'));

  const isInPackage = (path: string) => {
    const clauses = [...(repository.text(path) ?? '').matchAll(PACKAGE_CLAUSE)].map(([, name]) => name);
    if (clauses.length > 0) return clauses.join('.').replaceAll('`', '') === packageParts.join('.');
    return inPackage.some((ending) => `/${path}`.endsWith(`/${ending}`));
  };
  const named = names.flatMap((name) => repository.filesNamed(name).filter((path) => `/${path}`.endsWith(`/${name}`)));
  const found = nearestTo(source.split(/[/\\]/), named.filter(isInPackage));
  if (found.length === 1) return found;

  // The file may be untracked, or one of several whose likeliest lies where the tool ran.
  const output = source.search(/(?<=[/\\])(?:target|build)[/\\]/);
  const usual = (output < 0 ? [''] : [source.slice(0, output), ''])
    .flatMap((module) => [...USUAL_FOLDERS, 'src/', ''].map((folder) => module + folder))
    .flatMap((folder) => inPackage.flatMap((name) => repository.fileAt(folder + name, reportBases(context)) ?? []))
    .filter((path) => found.length === 0 || found.includes(path));
  return usual.length > 0 ? usual.slice(0, 1) : found;
}

/** Gradle and Maven write a report into its module, in a folder that is named after the source set. */
function nearestTo(report: readonly string[], paths: readonly string[]): string[] {
  const scores = paths.map((path) => {
    const folders = path.split('/').slice(0, -1);
    const sources = folders.includes('src') ? folders.indexOf('src') : folders.length;
    const module = folders.slice(0, sources);
    const isInModule = module.length > 0 && `/${report.join('/')}`.includes(`/${module.join('/')}/`);
    const set = folders[sources + 1];
    const isOfSet = report.some((folder) => folder.replace(/(?<=Test)-results$/, '') === set);
    return (isInModule ? 2 * module.length : 0) + (isOfSet && (isInModule || module.length === 0) ? 1 : 0);
  });
  const best = Math.max(...scores);
  return paths.filter((_, index) => scores[index] === best);
}
