"""What can go wrong. Every message is plain text that names the cause and the cure."""


class EbschedError(Exception):
    """Base of every error that ebsched raises on purpose."""


class InputError(EbschedError):
    """A file or a setting cannot be used."""


class NoPlanError(EbschedError):
    """The input is readable, but no plan keeps the rules, or none was found in the time allowed."""


class CancelledError(NoPlanError):
    """The caller cancelled before there was anything to return."""


class InvalidPlanError(EbschedError):
    """A solver's plan failed the checker. This is a bug in ebsched, never the user's fault."""
