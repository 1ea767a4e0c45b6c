"""Expected failures. They end in a message and an exit code; a bug keeps its traceback."""


class KsiteError(Exception):
    """A failure that the user can mend. The message names the place and the remedy."""

    exit_code = 1


class InputError(KsiteError):
    """A data file cannot be read, or can be read in more than one way."""


class ConfigError(KsiteError):
    """The settings or the command line are wrong."""

    exit_code = 2


class FetchError(KsiteError):
    """A download failed, and no good copy can stand in for it."""

    exit_code = 3


class StrictError(KsiteError):
    """There were warnings, and `--strict` was given."""

    exit_code = 4

    def __str__(self) -> str:
        return "\n".join(["--strict allows no warnings, and there are these:", *self.args])


class DeliveryError(KsiteError):
    """A notification was not delivered."""

    exit_code = 5


class OverdueError(KsiteError):
    """A source's data are late, and no pause has been declared."""

    exit_code = 6
