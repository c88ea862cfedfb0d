"""The report's style sheet."""

STYLE = """
:root { color-scheme: light dark; --page: #f4f5f7; --card: #fff; --ink: #1a2230; --soft: #5d6879; --rule: #e4e7ec;
  --road: #e9ecf1; --edge: #a9b1be; --actual: #1d68d0; --commanded: #e2700f; --error: #7a48c8; }
@media (prefers-color-scheme: dark) { :root { --page: #11151b; --card: #1a2029; --ink: #e8ecf2; --soft: #9aa5b5;
  --rule: #2b3340; --road: #39424f; --edge: #6b7687; --actual: #62a3fb; --commanded: #fba04c; --error: #b594f5; } }
.good { --tone: #17864f; } .bad { --tone: #d12f35; } .warn { --tone: #b97507; } .plain { --tone: #6b7687; }
* { box-sizing: border-box; }
body { margin: 0 auto; max-width: 1080px; padding: 28px 20px; background: var(--page); color: var(--ink);
  font: 15px/1.45 system-ui, "Segoe UI", Roboto, "Helvetica Neue", Arial, sans-serif; overflow-wrap: anywhere; }
h1 { margin: 2px 0 8px; font-size: 27px; letter-spacing: -.02em; }
h2 { margin: 0 0 8px; font-size: 16px; }
p { margin: 0; }
.note, dt, th { color: var(--soft); font-size: 13px; font-weight: 400; }
.verdict { margin-right: 10px; padding: 3px 12px; border-radius: 14px; background: var(--tone); color: #fff; }
.caution { margin-top: 10px; color: var(--tone); }
section, .figures div { background: var(--card); border: 1px solid var(--rule); border-radius: 10px; }
section { margin: 12px 0; padding: 16px 18px; overflow-x: auto; }
dl, dd { margin: 0; }
.figures { display: grid; grid-template-columns: repeat(auto-fit, minmax(160px, 1fr)); gap: 12px; margin-top: 20px; }
.figures div { padding: 12px 14px; }
.value { font-size: 25px; font-weight: 650; letter-spacing: -.02em; }
.settings { display: flex; flex-wrap: wrap; gap: 8px 36px; }
pre { margin: 12px 0 0; padding: 10px 12px; border-radius: 6px; background: var(--page); font-size: 13px;
  white-space: pre-wrap; user-select: all; }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 6px 22px 6px 0; text-align: left; vertical-align: top; white-space: nowrap; }
td { border-top: 1px solid var(--rule); }
td:last-child { width: 100%; white-space: normal; }
.kind { color: var(--tone); font-weight: 600; }
svg { display: block; width: 100%; min-width: 640px; break-inside: avoid; }
path { fill: none; stroke-linejoin: round; }
text { fill: var(--soft); font-size: 12px; }
.end { text-anchor: end; } .middle { text-anchor: middle; }
.title { fill: var(--ink); font-size: 14px; font-weight: 600; }
.title tspan { fill: var(--soft); font-size: 12px; font-weight: 400; }
.grid { stroke: var(--rule); } .zero, .edge { stroke: var(--edge); } .scale { stroke: var(--soft); }
.line { stroke-width: 1.5; }
.actual { stroke: var(--actual); } .error { stroke: var(--error); stroke-width: 1.1; }
.commanded { stroke: var(--commanded); stroke-dasharray: 5 4; } .measured { stroke: var(--edge); stroke-width: 1; }
.moment { stroke: var(--tone); stroke-dasharray: 2 3; opacity: .7; }
.band { fill: var(--tone); opacity: .25; } .mode { fill: var(--ink); pointer-events: none; }
.partial { --tone: var(--actual); } .swatch { stroke: var(--tone); stroke-width: 10; opacity: .25; }
.badge circle { fill: var(--tone); stroke: var(--card); stroke-width: 1.5; }
.badge text { fill: #fff; font-size: 10px; font-weight: 700; text-anchor: middle; }
.road { fill: var(--road); } .obstacle { fill: var(--soft); stroke: var(--soft); }
.centre { stroke: var(--edge); stroke-dasharray: 4 5; }
.driven { stroke-width: 3; stroke-linecap: round; }
.start { fill: var(--ink); stroke: var(--card); }
"""
