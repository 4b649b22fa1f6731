"""A Sphinx extension that gives each page the scripts it needs and no others, and true links."""

from pathlib import Path
from typing import Any

LAST = 900  # after the theme's own handlers
# The scripts of each live figure, in `_static/live`. Each uses only those before it.
PASTING = ("tokens", "layout", "paste", "cost")
LIVE = {
    "check": ("page", "units", "model", "balance", *PASTING, "verdict", "check"),
    "run": ("page", "chart", "run"),
    "demand": ("page", "chart", "units", "demand"),
}


def _mend_page(app: Any, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    # Live code cells are not used, yet their loader would point every page at a remote script.
    scripts = context.get("script_files", [])
    scripts[:] = [s for s in scripts if "thebe" not in f"{s.filename} {s.attributes}".lower()]

    # Jupyter Book would load all of `_static` on every page, the data of every system included.
    scripts[:] = [s for s in scripts if not str(s.filename).startswith("_static/live/")]
    for figure, names in LIVE.items():
        if app.builder.name == "html" and f'data-live="{figure}"' in context.get("body", ""):
            for name in names:
                app.add_js_file(f"live/{name}.js", loading_method="defer")

    # The build puts all pages in one folder. In the repository, prose pages are in book/.
    if Path(app.srcdir, f"{page}.md").exists():
        for button in context.get("header_buttons", []):
            for link in (button, *button.get("buttons", [])):
                if link.get("url", "").startswith("http"):
                    link["url"] = link["url"].replace(f"/notebooks/{page}.md", f"/book/{page}.md")


def setup(app: Any) -> dict[str, bool]:
    """Register the handler."""
    app.connect("html-page-context", _mend_page, priority=LAST)
    return {"parallel_read_safe": True}
