"""The one error that the build reports without a traceback."""


class BuildError(Exception):
    """Something the person building can mend. The message says what, and how."""
