"""Prints `docs/warnings.md`."""

from rope_engine.codes import SECTIONS

_OPENING = """# Warnings

Every `code` that a dataset or a result can carry. One that blocks turns a would-be `pass` into
`inconclusive`, and has `blocks_pass: true`. A [doubt](doubts.md) does not block once it is
acknowledged, or if it is too small to matter.

`make reference` writes this page from `rope_engine/codes/`."""


def reference() -> str:
    lines = [_OPENING]
    for title, codes in SECTIONS.items():
        lines += [
            "",
            f"## {title}",
            "",
            "| code | raised when | blocks | mend |",
            "|---|---|---|---|",
        ]
        for code, row in codes.items():
            cells = (f"`{code}`", row.raised, row.blocks, row.mend)
            lines.append("| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    print(reference(), end="")
