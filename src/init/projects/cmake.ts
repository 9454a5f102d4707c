import { globSync } from 'tinyglobby';
import type { Project } from '../draft.js';
import type { Folder } from '../folder.js';

export function cmakeProject(folder: Folder): Project | undefined {
  // Beside these, CMake builds a native extension, and needs variables that only their own build gives it.
  if (!folder.find('CMakeLists.txt') || folder.find('Cargo.toml', 'package.json', 'pyproject.toml')) return undefined;
  // A folder called build may hold the project's own scripts.
  const output = folder.find('build') && !folder.find('build/CMakeCache.txt') ? 'build/cmake' : 'build';
  const lists = globSync('**/CMakeLists.txt', { cwd: folder.path, deep: 2, ignore: ['build/**'] });
  const hasTests = lists.some((file) => /^\s*(?:enable_testing\s*\(|include\s*\(\s*CTest\b)/im.test(folder.text(file)));
  const steps = [
    `cmake -S . -B ${output}`,
    `cmake --build ${output}`,
    ...(hasTests ? [`ctest --test-dir ${output} --output-on-failure`] : []),
  ];
  return { checks: [{ name: 'cmake', command: [steps.join(' && ')] }], programs: ['cmake', 'ctest'], setUp: () => [] };
}
