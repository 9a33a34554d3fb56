"""Rewrites the codes in `reference/warnings.md` from `striation_schemas/warning_codes.toml`."""

from pathlib import Path

from striation_schemas.warning_codes import SEVERITIES, WARNING_CODES

PAGE = Path(__file__).parent / "reference/warnings.md"
MARKER = "<!-- docs/make_warnings_page.py writes the rest of this page. Edit warning_codes.toml, and run it. -->"


def rewritten(page: str) -> str:
    """The page's introduction, up to the marker, and then every code."""
    parts = [page[: page.index(MARKER)] + MARKER]
    for severity in SEVERITIES:
        parts.append(f"### {severity.capitalize()}s")
        for code, row in sorted(WARNING_CODES.items()):
            if row.severity == severity:
                parts += [f"#### `{code}`", row.meaning, f"**What to do.** {row.advice}"]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(rewritten(PAGE.read_text(encoding="utf-8")), encoding="utf-8", newline="\n")
