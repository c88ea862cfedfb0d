"""Errors that are shown to the user as a message, without a traceback."""


class TierodError(Exception):
    """Something the user can act on. The message names the cause and the cure."""

    exit_status = 1


class InputError(TierodError):
    """A file, option or parameter is wrong."""

    exit_status = 2


class SetupError(TierodError):
    """Something that the command needs is not installed."""

    exit_status = 2
