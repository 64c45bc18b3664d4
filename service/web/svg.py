"""A Matplotlib figure as markup that a page with a strict content security policy can inline."""

import io
import threading
import warnings
from collections.abc import Callable
from xml.etree import ElementTree

import matplotlib
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure

INK = "#1c2733"
_DRAWING = threading.Lock()  # Matplotlib's settings are global
_DROPPED = ("metadata", "style")


def text(value: str, longest: int) -> str:
    value = "".join(each if each.isprintable() else " " for each in value)
    return value if len(value) <= longest else value[: longest - 1] + "…"


def draw(title: str, size: tuple[float, float], paint: Callable[[Axes], None]) -> Markup:
    style = {
        "svg.fonttype": "none",  # text stays text
        "svg.hashsalt": title,
        "text.parse_math": False,
        "font.size": 11,
        "font.sans-serif": ["DejaVu Sans", "Helvetica", "Arial"],
        "text.color": INK,
        "axes.edgecolor": "#8795a3",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.formatter.useoffset": False,
    }
    with _DRAWING, matplotlib.rc_context(style), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.simplefilter("ignore")  # a warning about a glyph would log a label's letters
        figure, out = Figure(size, layout="constrained"), io.BytesIO()
        paint(figure.subplots())
        figure.savefig(out, format="svg", transparent=True)
    root = ElementTree.fromstring(out.getvalue())
    for element in root.iter():
        _plain(element)
    root.attrib = {"viewBox": root.attrib["viewBox"], "role": "img", "aria-label": title}
    root.set("stroke-linejoin", "round")
    return Markup(ElementTree.tostring(root, encoding="unicode"))


def _plain(element: ElementTree.Element) -> None:
    """No namespaces, and attributes in place of the inline styles that the policy forbids."""
    element[:] = [each for each in element if each.tag.rpartition("}")[2] not in _DROPPED]
    element.tag = element.tag.rpartition("}")[2]
    element.attrib = {name.rpartition("}")[2]: value for name, value in element.attrib.items()}
    for declaration in filter(str.strip, element.attrib.pop("style", "").split(";")):
        name, _, value = declaration.partition(":")
        element.set(name.strip(), value.strip())
    if element.tag == "g":
        element.attrib.pop("id", None)
