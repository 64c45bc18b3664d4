from jinja2 import Environment, PackageLoader, StrictUndefined

from service.web import wording

templates = Environment(
    loader=PackageLoader("service.web"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
templates.globals |= {"wording": wording, "pairs": lambda names: [(name, name) for name in names]}
templates.filters |= {
    "number": wording.number,
    "label": wording.label,
    "percent": lambda share: f"{share:.1%}",
    "thousands": lambda count: f"{count:,}",
    "moment": lambda moment: f"{moment:%Y-%m-%d %H:%M} UTC",
    "p_value": lambda p: "< 0.001" if p < 0.001 else f"{p:.3f}",
}
