"""From a file as users save it to an XML tree: decompression, encodings, and telling other files apart."""

import codecs
import importlib
import io
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import IO, cast

from lxml import etree

from cspsolver.errors import InputError
from cspsolver.system.compression import COMPRESSIONS
from cspsolver.xcsp.folding import Folder
from cspsolver.xcsp.limits import MAX_BYTES, MAX_XML_DEPTH

Tick = Callable[[], None]  # called often during a long job; it raises to abandon the job
BLOCK = 2**20  # bytes that are read or parsed between two ticks
MOST_COMPRESSIONS = 2  # a download sometimes compresses a compressed file again
SNIFFED = 2**16  # bytes that are searched to tell what a file is, if it is not XML
OVERLAP = len(b"<!DOCTYPE")  # bytes kept from one block, to find a keyword that lies across two
WIDE_ENCODINGS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Files that users give by mistake: how to recognise one, and what to tell them.
OTHER_FILES = [
    (rb"\APK\x03\x04|\A7z\xbc\xaf|\ARar!|(?s:\A.{257}ustar)", "an archive: extract it and give the XCSP files inside"),
    (rb"\A\x28\xb5\x2f\xfd", "compressed with zstd: decompress it, or use gzip, bzip2, xz or lzma"),
    (rb"\Aversion https://git-lfs", "a Git LFS pointer: fetch the real file with git lfs pull"),
    (rb"(?m)^p +(w?cnf|edge|col) ", "a DIMACS file: convert it to XCSP3, for instance with PyCSP3"),
    (rb"(?m)^(var|array|constraint|predicate|solve)\b.*;", "FlatZinc or MiniZinc: write it as XCSP3, with PyCSP3 say"),
]

# A byte that cannot be decoded is usually in a note or a comment, where any reading of it will do. Elsewhere, the
# replacement character is refused like any other wrong letter.
codecs.register_error("cspsolver.stray", lambda error: ("\ufffd", getattr(error, "start", 0) + 1))


def read_tree(path: str, tick: Tick) -> etree._Element:
    """The root element of the file at `path`, or of standard input for "-", without comments or namespaces."""
    try:
        if path == "-":
            return parse_stream(sys.stdin.buffer, tick)
        with open(path, "rb") as stream:
            return parse_stream(stream, tick)
    except IsADirectoryError:
        raise InputError("this is a folder: name the files in it, or run cspsolve bench on it") from None
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror or error}") from None


def parse_stream(stream: IO[bytes], tick: Tick) -> etree._Element:
    return _parse(_as_utf8(_decompressed(stream, tick)), tick)


def read_text(stream: IO[bytes]) -> str:
    """All the text of a file that need not be XML, and that may be compressed or encoded like an instance."""
    data = b"".join(_decompressed(stream, lambda: None))
    return data.decode(_encoding(data[:BLOCK]), "cspsolver.stray")


def _decompressed(stream: IO[bytes], tick: Tick) -> list[bytes]:
    blocks = _read_blocks(stream, tick)
    for _ in range(MOST_COMPRESSIONS):
        module = next((name for magic, name in COMPRESSIONS.items() if blocks and blocks[0].startswith(magic)), None)
        if module:
            blocks = _decompress(module, blocks, tick)
    return blocks


def _read_blocks(stream: IO[bytes], tick: Tick) -> list[bytes]:
    blocks: list[bytes] = []
    while block := stream.read(BLOCK):
        tick()
        blocks.append(block)
        if len(blocks) * BLOCK > MAX_BYTES:
            raise InputError(f"the file is larger than the limit of {MAX_BYTES // 2**20} MiB")
    return blocks


def _decompress(module: str, blocks: list[bytes], tick: Tick) -> list[bytes]:
    library = importlib.import_module(module)
    faults = (EOFError, OSError, getattr(library, "LZMAError", OSError), importlib.import_module("zlib").error)
    try:
        with library.open(io.BytesIO(b"".join(blocks))) as stream:
            return _read_blocks(stream, tick)
    except faults as error:
        raise InputError(f"the {module} data is truncated or damaged ({error}): fetch the file again") from None


def _encoding(head: bytes) -> str:
    """The encoding that the first bytes show: by a byte-order mark, the zero bytes of UTF-16, or a declaration."""
    for mark, name in WIDE_ENCODINGS.items():
        if head.startswith(mark):
            return name
    if re.match(rb"[!-~\s]\0", head):
        return "utf-16-le"
    if re.match(rb"\0[!-~\s]", head):
        return "utf-16-be"
    return _declared_code_page(head) or "utf-8-sig"


def _declared_code_page(head: bytes) -> str | None:
    """The encoding that the XML declaration names. Declarations are often wrong, so valid UTF-8 overrules it."""
    declared = re.match(rb"\s*<\?xml\s[^>]*encoding\s*=\s*[\"']([\w.-]+)", head)
    if not declared or head.isascii():
        return None
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        with suppress(LookupError, UnicodeError):
            name = declared[1].decode()
            if declared[0].decode(name) == declared[0].decode():  # it must at least read its own declaration
                return name
    return None


def _as_utf8(blocks: list[bytes]) -> Iterator[bytes]:
    """The text in UTF-8, without its XML declaration, which may be misplaced or name the wrong encoding."""
    first = blocks[0] if blocks else b""
    decoder = codecs.getincrementaldecoder(_encoding(first))("cspsolver.stray")
    head = decoder.decode(first).encode()
    if not head.strip() and len(blocks) <= 1:
        raise InputError("the file is empty")
    if head.strip() and not head.lstrip().startswith(b"<"):
        what = next((what for pattern, what in OTHER_FILES if re.search(pattern, first[:SNIFFED])), "not XML")
        raise InputError(f"not an XCSP file; it is {what}")
    yield re.sub(rb"\A(\s*)<\?xml\s[^>]*\?>", rb"\1", head)
    blocks.reverse()  # so that each block is freed as soon as it is used
    blocks.pop()  # the first one, which is done
    while blocks:
        yield decoder.decode(blocks.pop()).encode()


def _parse(blocks: Iterator[bytes], tick: Tick) -> etree._Element:
    parser = etree.XMLParser(
        encoding="utf-8", resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True, huge_tree=True
    )
    tail, doctype, folder = b"", False, Folder()
    try:
        for block in blocks:
            tick()
            text = tail + block
            doctype = doctype or b"<!DOCTYPE" in text
            if doctype and b"<!ENTITY" in text:
                raise InputError("the DOCTYPE declares entities, which are never expanded: write their text in place")
            tail = block[-OVERLAP:]
            parser.feed(folder.fold(block))
        root = parser.close()
    except etree.XMLSyntaxError as error:
        if error.code == etree.ErrorTypes.ERR_NO_MEMORY:  # type: ignore[attr-defined]
            raise MemoryError from None
        cause = re.sub(r",? line \d+, column \d+.*", "", " ".join(str(error.msg).split()))
        if "Excessive depth" in cause:
            raise InputError(f"elements nest deeper than the limit of {MAX_XML_DEPTH}", error.lineno or 0) from None
        raise InputError(f"the XML is malformed or truncated: {cause}", error.lineno or 0) from None
    entity = next(root.iter(etree.Entity), None) if doctype else None
    if entity is not None:
        raise InputError(
            f"the entity {entity.text} is never expanded: write its text in place", cast(int, entity.sourceline or 0)
        )
    if root.tag.startswith("{"):  # lxml writes a name in a namespace as {namespace}name
        for element in root.iter():
            element.tag = element.tag.rpartition("}")[2]
    return root
