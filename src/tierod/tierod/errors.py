"""Errors that are shown to the user as a message, without a traceback."""


class TierodError(Exception):
    """Something the user can act on. The message names the cause and the cure."""

    exit_status = 1


class InputError(TierodError):
    """A file, option or parameter is wrong."""

    exit_status = 2

    @classmethod
    def of_path(cls, error: OSError) -> "InputError":
        """Even asking whether a file exists fails for a name too long, or in a folder that may not be entered."""
        return cls(f"{error.filename}: {error.strerror}. Check the name, and the permissions of its folders.")


class SetupError(TierodError):
    """Something that the command needs is not installed."""

    exit_status = 2


class DeviceError(SetupError):
    """A device is missing, forbidden or lost."""
