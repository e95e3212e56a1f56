"""Text for Streamlit, which reads nearly every string as Markdown."""

import re

_MARKUP = re.compile(r"[\\`*_\[\]<>&#~|$:]|^[-+=]|(?<=\d)[.)](?=\s|$)")
# Emoji codes, arrows and bare addresses are rewritten after Markdown's escapes are gone: only a break stops that.
_REWRITTEN = re.compile(r":(?=[\w+-]+:)(?!\d\d\b)|:(?=//)|www(?=\.)|\w(?=@)|<(?=[-=])|-(?=[->])|[>~](?==)", re.I)
_WORD_JOINER = "\u2060"


def plain(text: object) -> str:
    """Markdown that shows `text` as typed. Use it for all that may hold a name from a file, messages included."""
    unbroken = _REWRITTEN.sub(lambda match: match[0] + _WORD_JOINER, str(text))
    return "  \n".join(_MARKUP.sub(r"\\\g<0>", line.strip()) for line in unbroken.splitlines())
