"""The HTML of a report. Each part takes plain text, and returns HTML or, given nothing to show, ''."""

import base64
from collections.abc import Iterable, Sequence
from html import escape
from importlib import resources
from importlib.metadata import version
from string import Template
from typing import NamedTuple


def render(title: str, subtitle: str, parts: Iterable[str]) -> str:
    template = Template((resources.files(__package__) / "page.html").read_text("utf-8"))
    return template.substitute(
        title=escape(title), subtitle=escape(subtitle), body=_joined(parts), version=version("cellfmu")
    )


def section(heading: str, parts: Iterable[str]) -> str:
    body = _joined(parts)
    return body and f"<section>\n<h2>{escape(heading)}</h2>\n{body}\n</section>"


def figures(pairs: Iterable[tuple[str, str]]) -> str:
    cards = _joined(f"<div><dt>{escape(label)}</dt><dd>{escape(value)}</dd></div>" for label, value in pairs)
    return cards and f"<dl>\n{cards}\n</dl>"


def warnings(lines: Sequence[str]) -> str:
    return f'<aside role="alert">\n{_joined(map(paragraph, lines))}\n</aside>' if lines else ""


def paragraph(text: str) -> str:
    return text and f"<p>{escape(text)}</p>"


def bullets(lines: Iterable[str]) -> str:
    items = _joined(f"<li>{escape(line)}</li>" for line in lines)
    return items and f"<ul>\n{items}\n</ul>"


class Marked(NamedTuple):
    """A table's cell: bold words in a colour, and a remark below them."""

    text: str
    colour: str
    remark: str = ""


def table(headings: Sequence[str], rows: Iterable[Sequence[str | Marked]], widths: Sequence[int] = ()) -> str:
    """With `widths`, in percent, it is set as prose; without, as numbers."""
    columns = "".join(f'<col style="width:{width}%">' for width in widths)
    lines = _joined([_row("th", headings), *(_row("td", row) for row in rows)])
    return f'<figure class="{"prose" if widths else "numbers"}"><table>{columns}\n{lines}\n</table></figure>'


def _row(tag: str, cells: Sequence[str | Marked]) -> str:
    def content(cell: str | Marked) -> str:
        if isinstance(cell, str):
            return escape(cell)
        return f'<b style="color:{escape(cell.colour)}">{escape(cell.text)}</b>{paragraph(cell.remark)}'

    return "<tr>" + "".join(f"<{tag}>{content(cell)}</{tag}>" for cell in cells) + "</tr>"


def picture(title: str, svg: bytes, caption: str = "") -> str:
    source = f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"
    image = f'<img alt="{escape(title)}" src="{source}">'
    return f"<figure><figcaption>{escape(title)}</figcaption>{image}{paragraph(caption)}</figure>"


def _joined(parts: Iterable[str]) -> str:
    return "\n".join(part for part in parts if part)
