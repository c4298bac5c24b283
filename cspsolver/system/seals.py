"""How a writer knows its own unedited output: the text ends in a seal, which holds a checksum of all before it."""

import hashlib
import io
import zlib
from typing import IO, Any, NamedTuple

from cspsolver.system.compression import decompressing

BLOCK = 2**20  # Bytes read at a time.
CHECKSUM_LENGTH = 2 * hashlib.sha256().digest_size


class Seal(NamedTuple):
    """The text around the checksum. It takes the place of the text's own `ending`."""

    before: str
    after: str
    ending: str = ""

    def around(self, checksum: str) -> bytes:
        return f"{self.before}{checksum}{self.after}".encode()

    def holds_on(self, path: str) -> bool:
        body_checksum, ending = split_off(path, len(self.before) + CHECKSUM_LENGTH + len(self.after))
        return ending == self.around(body_checksum)


TRACE_SEAL = Seal(', "sha256": "', '"}\n', ending="}\n")  # One more field of the last line.


def instance_seal(command: str) -> Seal:
    return Seal(f"<!-- written by cspsolve {command}, sha256 ", " -->\n")


def split_off(path: str, length: int) -> tuple[str, bytes]:
    """The checksum of a file's text less its last `length` bytes, and those bytes. Both are empty if it is damaged."""
    import lzma

    try:
        with decompressing(path) as stream:
            summing = Summing(None, length)
            while block := stream.read(BLOCK):
                summing.write(block)
    except (OSError, EOFError, lzma.LZMAError, zlib.error):
        return "", b""
    return summing.checksum.hexdigest(), summing.held


class Summing(io.RawIOBase):
    """It passes bytes on to `stream` and sums them, but for the last `length`, which it holds back."""

    def __init__(self, stream: IO[bytes] | None, length: int) -> None:
        self.stream = stream
        self.length = length
        self.checksum = hashlib.sha256()
        self.held = b""

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        text = self.held + bytes(data)
        cut = max(0, len(text) - self.length)
        body, self.held = text[:cut], text[cut:]
        self.checksum.update(body)
        if self.stream:
            self.stream.write(body)
        return len(data)
