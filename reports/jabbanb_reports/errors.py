"""The error and the warning that exporting raises on purpose."""

from jabbanb.errors import InputError


class RenderError(InputError):
    """A document could not be made. The previous one, if any, is still in place."""


class PaperWarning(UserWarning):
    """The paper was made, but the author should know something: a font is missing, say."""
