// Shows a Markdown file as GitHub would, as a picture: node scripts/screenshot.js summary.md summary.png [options]
import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import { micromark } from 'micromark';
import { gfm, gfmHtml } from 'micromark-extension-gfm';

const USAGE = 'Usage: node scripts/screenshot.js FILE.md FILE.png [--open COUNT] [--width PIXELS] [--dark]';
const BROWSERS = ['chromium', 'chromium-browser', 'google-chrome'];
const MAX_HEIGHT = 8000;

function findBrowser() {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const browser = BROWSERS.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
  if (!browser) throw new Error(`None of ${BROWSERS.join(', ')} is on PATH. Install the chromium package.`);
  return browser;
}

function page(markdown, { open, width, dark }) {
  const theme = `github-markdown-css/github-markdown-${dark ? 'dark' : 'light'}.css`;
  const css = readFileSync(createRequire(import.meta.url).resolve(theme), 'utf8');
  const html = micromark(markdown, { allowDangerousHtml: true, extensions: [gfm()], htmlExtensions: [gfmHtml()] });
  let toOpen = Number(open);
  return `<!doctype html><meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'nonce-measure'">
    <style>${css} body.markdown-body { box-sizing: border-box; width: ${width}px; padding: 24px 32px; font-size: 14px }</style>
    <body class="markdown-body">${html.replaceAll('<details>', (tag) => (toOpen-- > 0 ? '<details open>' : tag))}
    <script nonce="measure">document.documentElement.dataset.height = document.body.offsetHeight</script>`;
}

function screenshot(source, picture, options) {
  const folder = mkdtempSync(join(tmpdir(), 'lintpin-screenshot-'));
  const file = join(folder, 'page.html');
  const flags = [
    ...['--headless', '--disable-gpu', '--disable-quic', '--no-first-run', '--hide-scrollbars', '--disable-sync'],
    ...['--disable-background-networking', '--disable-component-update', `--user-data-dir=${join(folder, 'profile')}`],
    // Chromium will not start as root with its sandbox on.
    ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
  ];
  const browse = (...more) =>
    execFileSync(findBrowser(), [...flags, ...more, pathToFileURL(file).href], { stdio: 'pipe', maxBuffer: Infinity });
  try {
    writeFileSync(file, page(readFileSync(source, 'utf8'), options));
    // A screenshot is only as tall as the window, so the page is measured first.
    const height = Math.min(MAX_HEIGHT, Number(/data-height="(\d+)"/.exec(browse('--dump-dom'))[1]));
    browse(
      `--window-size=${options.width},${height}`,
      '--force-device-scale-factor=2',
      `--screenshot=${resolve(picture)}`,
    );
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

try {
  const { positionals, values } = parseArgs({
    allowPositionals: true,
    options: {
      open: { type: 'string', default: '1' },
      width: { type: 'string', default: '900' },
      dark: { type: 'boolean', default: false },
    },
  });
  if (positionals.length !== 2 || !/^\d+$/.test(values.open) || !/^\d+$/.test(values.width)) throw new Error(USAGE);
  screenshot(positionals[0], positionals[1], values);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
