"""Finish a chapter's Markdown: fill in its facts, and move its links to where the rendered copy lies."""

import json
import posixpath
import re
from collections.abc import Callable, Collection, Mapping

from ..layout import Layout

NOT_COMPUTED = "[not computed]"

_CODE = r"```.*?```|`[^`]*`"
_MATH = r"(?<!\\)\$\$.*?\$\$|(?<!\\)\$.*?(?<!\\)\$"
_CODE_OR_MATH = re.compile(f"({_CODE}|{_MATH})", re.DOTALL)
_FACT = re.compile(r"\{\{\s*([A-Za-z_]\w*(?::[^{}\s]+)?)\s*\}\}")
_LINK_TO_SECTION = re.compile(r"\[([^\[\]]*)\]\(#([\w-]+)\)")
_HEADING = re.compile(r"^#+ +(.*)$", re.MULTILINE)
_RELATIVE_LINK = re.compile(r"(?<=\]\()[\w./-]+(?=[)#])")


class ProseError(ValueError):
    """A chapter's Markdown names a fact or a source that does not exist."""


def in_words(text: str, change: Callable[[str], str]) -> str:
    """Apply `change` to the parts of some Markdown that are neither code nor mathematics."""
    parts = _CODE_OR_MATH.split(text)
    parts[::2] = map(change, parts[::2])
    return "".join(parts)


def placeholders(text: str) -> list[str]:
    """What stands between each pair of double braces, such as `bias:.2f`."""
    words = "".join(_CODE_OR_MATH.split(_FACT.sub("", text))[::2])
    if stray := re.search(r"\{\{.{0,40}", words):
        raise ProseError(f"Write a fact as {{{{ name }}}} or {{{{ name:.2f }}}}, and not as {stray[0]}")
    return _FACT.findall(text)


def quoted(placeholder: str, facts: Mapping[str, object]) -> str:
    """A fact as the prose gives it. A number gets a true minus sign, unless it rounds to zero."""
    name, _, style = placeholder.partition(":")
    value = facts.get(name)
    if value is None:
        return NOT_COMPUTED
    try:
        text = format(value, style)
    except ValueError:
        raise ProseError(f"The fact {name} is {value!r}, which cannot have the format {style}.") from None
    if isinstance(value, str):
        return text
    return text.replace("-", "−") if re.search("[1-9]|inf", text) else text.removeprefix("-")


def with_facts(text: str, quotations: Mapping[str, str]) -> str:
    """Put each placeholder's quotation in its place, so that none of its characters is read as markup."""

    def filled(part: str) -> str:
        if part.startswith("`"):
            return _FACT.sub(lambda match: quotations[match[1]], part)
        special = r"[%$#&]" if part.startswith("$") else r"[\\`*_$<\[\]|]"
        return _FACT.sub(lambda match: re.sub(special, r"\\\g<0>", quotations[match[1]]), part)

    return "".join(map(filled, _CODE_OR_MATH.split(text)))


def check_of(quotations: Mapping[str, str]) -> str:
    """The code with which nbval, or a reader who runs the chapter, holds the prose to the facts."""
    table = json.dumps(quotations, indent=4, ensure_ascii=False)
    return f"# Set the numbers in the text beside those that the code above gives.\nout.check_quotations({table})"


def with_moved_links(text: str, folder: str, chapters: Collection[str]) -> str:
    """A source's links start from notebooks/. Those of its copy in `folder` must start there, and lead to copies."""

    def moved(link: re.Match[str]) -> str:
        target = posixpath.normpath(f"notebooks/{link[0]}")
        parent, file = posixpath.split(target)
        name = posixpath.splitext(file)[0]
        if name in chapters and parent in ("notebooks", Layout("full").notebooks):
            return f"{name}.ipynb"
        return posixpath.relpath(target, folder)

    return in_words(text, lambda words: _RELATIVE_LINK.sub(moved, words))


def with_section_links(texts: list[str]) -> list[str]:
    """Make a notebook's links to its own sections hold both in JupyterLab and on the site.

    A source writes `#a-heading`, as the site would. JupyterLab knows only `#A-heading`, so the link takes that form,
    and the heading gets an anchor of that name for the site.
    """
    headings = [heading for text in texts for heading in _HEADING.findall(re.sub(_CODE, "", text, flags=re.DOTALL))]
    by_slug = {re.sub(r"[^\w-]", "", heading.lower().replace(" ", "-")): heading for heading in headings}
    anchors = {}

    def linked(link: re.Match[str]) -> str:
        if link[2] not in by_slug:
            raise ProseError(f"The link {link[0]} leads to no heading of this notebook.")
        anchors[by_slug[link[2]]] = anchor = by_slug[link[2]].replace(" ", "-")
        return f'<a href="#{anchor}">{link[1]}</a>'

    def anchored(line: re.Match[str]) -> str:
        return f'{line[0]}\n\n<span id="{anchors[line[1]]}"></span>' if line[1] in anchors else line[0]

    texts = [in_words(text, lambda words: _LINK_TO_SECTION.sub(linked, words)) for text in texts]
    return [in_words(text, lambda words: _HEADING.sub(anchored, words)) for text in texts]
