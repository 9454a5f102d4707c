// The files that repeat the registry of report formats.
import { reportFormats } from '../../src/formats/reports/registry.js';

// The settings come before the formats in the order of imports, and a cargo run must not load the registry.
const namesFile = () => `// Made by \`npm run generate\` from src/formats/reports/registry.ts.
export const REPORT_FORMAT_NAMES = ${JSON.stringify(reportFormats().map(({ name }) => name))} as const;
`;

export default { 'src/settings/format-names.ts': namesFile };
