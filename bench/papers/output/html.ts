import { chartSvg } from '../../support/chart.js';
import { escapeMarkup } from '../../support/chart-spec.js';
import type { Figure } from '../experiment.js';
import { type Chapter, describeRun, type Run, tally } from '../run.js';
import { CLAIM_HEADING, claimCells, type Table, tableOf } from './tables.js';

const STYLE = `
body { font: 15px/1.45 system-ui, sans-serif; color: #222; background: white; max-width: 960px; margin: 2em auto; padding: 0 1em }
h2 { margin-top: 2em; border-bottom: 2px solid #222 }
h3 { margin: 2em 0 0.3em }
p { margin: 0.4em 0 }
svg { max-width: 100%; height: auto }
.table { overflow-x: auto }
table { border-collapse: collapse; font-size: 13px; margin: 0.5em 0 }
th, td { padding: 0.3em 0.7em; border-bottom: 1px solid #ddd; text-align: left; vertical-align: top }
tr.fails { background: #fdece3 }
tr.fails td:last-child { color: #a33b00; font-weight: bold }
summary { color: #0072b2; cursor: pointer }`;

/** The report as one page, which needs no other file and no script. */
export function reportHtml(run: Run, chapters: readonly Chapter[]): string {
  const title = "deltacube: the papers' experiments";
  return [
    '<!doctype html><html lang="en"><meta charset="utf-8">',
    '<meta name="viewport" content="width=device-width, initial-scale=1">',
    `${element('title', title)}<style>${STYLE}</style>${element('h1', title)}`,
    `<p>${element('code', run.command)} ${escapeMarkup(describeRun(run))}</p>`,
    element(
      'p',
      `${tally(chapters)} The method, and our choices where the papers are silent, are in docs/experiments.md.`,
    ),
    `<ul>${chapters.map((chapter, at) => `<li><a href="#paper-${at}">${escapeMarkup(chapter.title)}</a></li>`).join('')}</ul>`,
    ...chapters.flatMap((chapter, at) => [
      `<h2 id="paper-${at}">${escapeMarkup(chapter.title)}</h2>`,
      element('p', chapter.citation),
      chapter.claims.length > 0
        ? tableHtml([CLAIM_HEADING, ...chapter.claims.map((claim) => claimCells(claim))])
        : '',
      ...chapter.figures.map(figureHtml),
    ]),
    '</html>\n',
  ].join('\n');
}

function figureHtml({ name, title, caption, rows, charts }: Figure): string {
  const table = tableHtml(tableOf(rows));
  const body = charts
    ? `${chartSvg(charts)}<details>${element('summary', `${name}.csv`)}${table}</details>`
    : table;
  return `<section id="${name}">${element('h3', title)}${element('p', caption)}${body}</section>`;
}

function tableHtml([heading, ...rows]: Table): string {
  const line = (cells: readonly string[], tag: string): string =>
    `<tr${cells.at(-1)?.startsWith('fails') ? ' class="fails"' : ''}>${cells.map((cell) => element(tag, cell)).join('')}</tr>`;
  return `<div class="table"><table>${line(heading, 'th')}${rows.map((row) => line(row, 'td')).join('\n')}</table></div>`;
}

function element(tag: string, text: string): string {
  return `<${tag}>${escapeMarkup(text)}</${tag}>`;
}
