"""What a notebook shows."""

import html
from dataclasses import dataclass, field

from ._files import write_as
from ._options import Path


@dataclass(frozen=True)
class Picture:
    """An image, which a notebook shows."""

    svg: str = field(repr=False)

    def save(self, path: Path) -> None:
        """Writes the image as an SVG file."""
        write_as((".svg",), path, self.svg)

    def _repr_svg_(self) -> str:
        return self.svg


@dataclass(frozen=True)
class Page:
    """A self-contained interactive page, which a notebook shows in a frame `height` pixels high."""

    html: str = field(repr=False)
    height: int = 700

    def save(self, path: Path) -> None:
        """Writes the page as an HTML file."""
        write_as((".html", ".htm"), path, self.html)

    def _repr_html_(self) -> str:
        style = f"width: 100%; height: {self.height:d}px; border: 0"
        return f'<div><iframe sandbox="allow-scripts" style="{style}" srcdoc="{html.escape(self.html)}"></iframe></div>'
