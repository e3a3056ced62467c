_Table = tuple[int, list[tuple[str, str, str, str]]]

__version__: str

def run(
    command: str, flags: list[tuple[str, str]]
) -> tuple[str, list[str], str | None, _Table, list[tuple[str, _Table]]]: ...
