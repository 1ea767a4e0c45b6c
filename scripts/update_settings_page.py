"""Write docs/settings.md from the descriptions of the settings."""

import json
from pathlib import Path
from typing import Any

from ksite.config.project import TABLES

INTRODUCTION = """# Settings

`ksite.toml` is optional, and a mistyped setting is an error. Paths are relative to that file.
Each setting is shown with its default, or with what it takes. Repeat `[[dataset]]` for each
dataset; it needs `source` or `path`. `scripts/update_settings_page.py` writes this page.
"""
KINDS = {
    "string": "text",
    "integer": "integer",
    "number": "number",
    "boolean": "true or false",
}


def _takes(schema: dict[str, Any]) -> str:
    """What a setting accepts, in words, from its JSON schema."""
    if "anyOf" in schema:
        return " or ".join(_takes(each) for each in schema["anyOf"] if each.get("type") != "null")
    if "enum" in schema:
        return ", ".join(f"`{json.dumps(value)}`" for value in schema["enum"])
    if schema["type"] in ("array", "object"):
        inner = _takes(schema.get("items") or schema["additionalProperties"])
        inner += "" if inner.endswith(("`", "s")) else "s"
        return f"{'list' if schema['type'] == 'array' else 'table'} of {inner}"
    return "date" if schema.get("format") == "date" else KINDS[schema["type"]]


def settings_page() -> str:
    lines = [INTRODUCTION]
    for place, model in TABLES.items():
        title = f"`{place.removeprefix('under ')}`" if "[" in place else "Top level"
        lines.append(f"## {title}\n")
        for name, schema in model.model_json_schema()["properties"].items():
            if "$ref" not in json.dumps(schema):
                default = schema.get("default")
                shown = "" if default in (None, "", [], {}) else f" = `{json.dumps(default)}`"
                takes = f" ({_takes(schema)})" if not shown or "enum" in schema else ""
                lines.append(f"- `{name}`{shown}{takes}: {schema['description']}")
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    page = Path(__file__).resolve().parent.parent / "docs/settings.md"
    page.write_text(settings_page(), encoding="utf-8")
