"""How results show themselves."""

import html
from abc import ABC, abstractmethod


class Summarized(ABC):
    """Prints as the command's summary, and shows it in a notebook."""

    @property
    @abstractmethod
    def notes(self) -> list[str]:
        """What was assumed or left out."""

    @abstractmethod
    def _text(self) -> str: ...

    def __str__(self) -> str:
        notes = "\n".join(f"note: {note}" for note in self.notes)
        return f"{self._text().rstrip()}\n\n{notes}".rstrip()

    def _repr_html_(self) -> str:
        # The classes keep notebooks from taking dollar signs in ids for mathematics.
        headline, end, rest = html.escape(str(self)).partition("\n")
        return f'<pre class="tex2jax_ignore mathjax_ignore"><strong>{headline}</strong>{end}{rest}</pre>'

    def _repr(self, *attributes: str) -> str:
        values = ((name, getattr(self, name)) for name in attributes)
        shown = (f"{name}={v:.6g}" if isinstance(v, float) else f"{name}={v!r}" for name, v in values)
        return f"{type(self).__name__}({', '.join(shown)})"
