class Cells:
    def text(self) -> str: ...
    def doubles(self) -> bytearray: ...

_Table = tuple[int, list[tuple[str, str, str, Cells | str]]]

__version__: str

def run(
    command: str, flags: list[tuple[str, str]]
) -> tuple[str, list[str], str | None, _Table, list[tuple[str, _Table]]]: ...
