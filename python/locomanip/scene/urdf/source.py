"""A URDF, xacro or MJCF file as an XML tree."""

from __future__ import annotations

import itertools
import re
import threading
from collections.abc import Callable, Mapping
from pathlib import Path
from xml.etree import ElementTree
from xml.parsers import expat

from locomanip.errors import InputError
from locomanip.files import read_bytes
from locomanip.scene.urdf.packages import Locator
from locomanip.scene.yaml_reader import UNREADABLE, decode, not_unicode, unicode_encoding

MAX_BYTES = 16 * 2**20
MAX_XACRO_ELEMENTS = 50_000  # macros that call macros can grow without bound

_DECLARATION = re.compile(r"<\?xml\s[^>]*\?>")
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding=["']((?!(?i:utf))[\w-]+)""")
_COMMENT = re.compile(r"<!--.*?(-->|\Z)", re.DOTALL)
_XACRO = re.compile(r"<xacro:|\$\{|\$\((?!find )")
_XACRO_LOCK = threading.Lock()  # xacro keeps its state in globals


def read_xml(path: Path, locator: Locator, xacro_args: Mapping[str, str]) -> ElementTree.Element:
    # The declaration goes: the text is already decoded, and editors leave blank lines before it.
    text = _DECLARATION.sub("", _read_text(path), count=1)
    markup = _COMMENT.sub("", text)
    if not markup.strip():
        raise InputError(f"{path}: the file is empty")
    if "<!ENTITY" in markup:
        raise InputError(f"{path}: XML entities are not supported; use xacro properties")
    if _XACRO.search(markup):
        text = _expand_xacro(text, path, locator, xacro_args)
    root = _parse(text, path)
    if root.tag not in ("robot", "mujoco"):
        raise InputError(
            f"{path}: not a URDF or MJCF: its top element is <{root.tag}>, not <robot> or <mujoco>"
        )
    return root


def _read_text(path: Path) -> str:
    content = read_bytes(path, MAX_BYTES)
    declared = _DECLARED_ENCODING.match(content)
    if not declared or unicode_encoding(content) != "utf-8-sig":
        text = decode(content, str(path))
        without_comments = _COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), text)
        if (position := without_comments.find(UNREADABLE)) >= 0:
            raise not_unicode(str(path), without_comments.count("\n", 0, position) + 1)
        return text
    try:
        return content.decode(declared[1].decode())
    except (LookupError, UnicodeError):
        raise InputError(f"{path}, line 1: not in the encoding that it declares; save it as UTF-8") from None


def _parse(text: str, path: Path) -> ElementTree.Element:
    """Without namespaces, since old Gazebo tags use prefixes that they never declare."""
    builder = ElementTree.TreeBuilder()
    parser = expat.ParserCreate()
    parser.StartElementHandler = builder.start
    parser.EndElementHandler = builder.end
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise InputError(
            f"{path}, line {error.lineno}: broken XML: {expat.ErrorString(error.code)}"
        ) from None
    return builder.close()


def _within_limit(expand_element: Callable[..., None]) -> Callable[..., None]:
    expanded = itertools.count()

    def expand(*arguments: object) -> None:
        if next(expanded) > MAX_XACRO_ELEMENTS:
            raise ValueError(f"it expands to more than {MAX_XACRO_ELEMENTS:,} elements")
        expand_element(*arguments)

    return expand


def _expand_xacro(text: str, path: Path, locator: Locator, arguments: Mapping[str, str]) -> str:
    # Imported here: most URDFs are plain, and these take longer to import than one takes to read.
    from unittest.mock import patch

    import xacro  # type: ignore[import-untyped]

    # xacro has no hook for $(find ...), and its own needs a ROS installation.
    find = patch("xacro.substitution_args._eval_find", lambda name: str(locator.package(name)))
    with _XACRO_LOCK, find, patch("xacro.eval_all", _within_limit(xacro.eval_all)):
        try:
            xacro.init_stacks(str(path))
            document = xacro.parse(text)
            xacro.process_doc(document, mappings=dict(arguments))
            return str(document.toxml())
        except Exception as error:  # a macro's expression can raise anything
            cause = " ".join(str(error).split())
            hint = "; give it under `xacro_args` (for `init`: --xacro-arg NAME=VALUE)"
            raise InputError(
                f"{path}: xacro: {cause}{hint if 'substitution argument' in cause else ''}"
            ) from None
