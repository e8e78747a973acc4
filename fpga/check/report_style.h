#pragma once

#include <string_view>

namespace axv {

/// The style sheet of a report's page.
inline constexpr std::string_view kPageStyle = R"(
:root { color-scheme: light dark; --page: #f4f5f7; --card: #fff; --ink: #1b2028; --dim: #59626f;
  --rule: #dde1e7; --well: #eef0f4; --pass: #17753a; --fail: #c4222d; --incomplete: #8f5c00;
  --data: #5b8fd6; --sync: #e39a1c; --marked: #fde0e1; }
@media (prefers-color-scheme: dark) {
  :root { --page: #101318; --card: #1a1f27; --ink: #e6e9ee; --dim: #9ba5b3; --rule: #303845;
    --well: #252c37; --pass: #55cc7e; --fail: #ff7d80; --incomplete: #e8b344; --data: #4a7fc9;
    --marked: #54232a; }
}
* { box-sizing: border-box; }
body { margin: 0 auto; max-width: 72rem; padding: 1.5rem 1rem; background: var(--page);
  color: var(--ink); font: 15px/1.5 system-ui, sans-serif; overflow-wrap: break-word; }
header, section { background: var(--card); border: 1px solid var(--rule); border-radius: 10px;
  padding: 1.1rem 1.4rem; margin-bottom: 1rem; min-width: 0; }
header { border-left: 6px solid var(--verdict); }
.pass { --verdict: var(--pass); } .fail { --verdict: var(--fail); }
.incomplete { --verdict: var(--incomplete); }
h1 { font-size: 1.4rem; margin: 0 0 .6rem; }
h2 { font-size: 1.1rem; margin: 0 0 .8rem; }
h3 { font-size: 1rem; margin: 0; }
p { margin: .3rem 0; }
#verdict { background: var(--verdict); color: var(--card); border-radius: 6px; padding: .1em .55em;
  margin-right: .3em; text-transform: uppercase; letter-spacing: .04em; }
.dim, figcaption, th, dt, .axis, .key, .scale, footer { color: var(--dim); }
figcaption, dt, .axis, .key, .scale, footer { font-size: .82rem; }
dl { display: flex; flex-wrap: wrap; gap: .6rem; margin: 1rem 0 0; }
dl div { background: var(--well); border-radius: 8px; padding: .5rem .9rem; flex: 1 0 auto; }
dd { margin: 0; font-size: 1.25rem; font-weight: 600; }
code { font: 600 .92em ui-monospace, monospace; color: var(--fail); white-space: nowrap; }
.wide { overflow-x: auto; }
table { border-collapse: collapse; width: 100%; }
th, td { text-align: left; vertical-align: top; padding: .3rem 1rem .3rem 0; font-weight: 400; }
th:first-child { width: 1%; white-space: nowrap; }
td:last-child { overflow-wrap: anywhere; }
tr + tr { border-top: 1px solid var(--rule); }
.number { text-align: right; font-variant-numeric: tabular-nums; white-space: nowrap; }
mark { background: var(--marked); color: var(--fail); font-weight: 700; border-radius: 4px;
  padding: .1em .35em; margin-right: -.35em; }
.lane { display: grid; grid-template-columns: minmax(0, 11rem) 2.8rem minmax(45%, 1fr);
  margin-bottom: .45rem; }
.lane b { font-weight: 400; align-self: center; }
.lane svg { width: 100%; height: 1.3rem; background: var(--well); shape-rendering: crispEdges; }
.quality svg { height: 6rem; }
.quality { fill: var(--data); } .faults { fill: var(--fail); }
.lane path { stroke: var(--ink); stroke-dasharray: 6 4; vector-effect: non-scaling-stroke; }
.scale { display: flex; flex-direction: column; justify-content: space-between; text-align: right;
  padding-right: .4rem; line-height: 1; }
.scale i { font-style: normal; }
.axis { display: flex; justify-content: space-between; margin-left: min(13.8rem, 55%); }
article + article { border-top: 1px solid var(--rule); margin-top: 1.2rem; padding-top: 1.2rem; }
figure { margin: 0; min-width: 0; }
.pictures, .rasters { display: grid; gap: .8rem; margin-top: .6rem; align-items: end;
  grid-template-columns: repeat(auto-fit, minmax(14rem, 1fr)); }
article figure:only-child, .rasters figure:only-child { max-width: 34rem; }
.picture { position: relative; overflow: hidden; outline: 1px solid var(--rule); }
.picture img { display: block; width: 100%; image-rendering: pixelated; }
.picture i { position: absolute; min-width: 12px; min-height: 12px; box-sizing: content-box;
  transform: translate(-50%, -50%); border: 2px solid #00e5ff; outline: 1px solid #000; }
.picture .line { min-height: 4px; }
.rasters svg { display: block; width: 100%; max-height: 20rem; }
.active { fill: var(--data); background: var(--data); }
.blanking { fill: var(--rule); background: var(--rule); }
.sync { fill: var(--sync); background: var(--sync); }
.key i { display: inline-block; width: .8em; height: .8em; margin: 0 .4em 0 1.2em; }
.key i:first-child { margin-left: 0; }
.columns { columns: 22rem; column-gap: 2.5rem; }
.columns div { display: flex; justify-content: space-between; gap: 1rem; padding: .25rem 0;
  border-bottom: 1px solid var(--rule); break-inside: avoid; overflow-wrap: anywhere; }
.columns .dim { flex: none; max-width: 60%; }
footer { text-align: center; }
)";

} // namespace axv
