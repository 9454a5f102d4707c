export { reportCapture } from './capture.js';
export { diffReader } from './diff.js';
export { MAX_REPORT_BYTES, type ReportFormat } from './formats.js';
export { readReport } from './read-report.js';
export { chooseReports, reportFormat, reportFormats } from './registry.js';
export { refuseJsonLines, sniffReport } from './sniff.js';
