"""What would let a refused demand through."""

from typing import Any

from pydantic import Field

from sparelight.models.base import Document, optional


class Suggestion(Document):
    """One way to have a refused demand accepted. Each has been tried, and is enough by itself."""

    detail: str
    """The suggestion as a sentence."""
    settings: dict[str, Any] | None = optional()
    """Fields to put into the refused request, such as `{"mcfp": 0.05}`. `constraints` is given
    whole, and replaces the request's."""
    reroute: bool = Field(default=False, exclude_if=lambda is_set: not is_set)
    """True if `settings` is to be sent to the demand's `reroute` instead, since its working path
    may have to move."""
    back_in_service: list[str] | None = optional()
    """Risks to repair, or whose maintenance to end, before the request is sent again."""
    regenerators: dict[str, int] | None = optional()
    """By node, how many regenerators to add before the request is sent again."""
