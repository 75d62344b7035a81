"""What the TOML parser does not tell: how deep a text nests, and on which line each key stands."""

import re
import tomllib
from collections import Counter, deque
from typing import NamedTuple

# A string that is never closed runs to the end of its line, or of the text, so that no match has to step back.
_STRING = "|".join(
    [
        r'"""(?:[^"\\]|\\[\s\S]|"(?!""))*+(?:"{3,5})?',
        r"'''(?:[^']|'(?!''))*+(?:'{3,5})?",
        r'"(?:[^"\\\n]|\\.)*+"?',
        r"'[^'\n]*+'?",
    ]
)
_TOKEN = re.compile(rf"#.*|{_STRING}|[\[\]{{}}=,\n]|[^\s\[\]{{}}=,#\"']+")


class _Token(NamedTuple):
    text: str
    line: int


def code_of(text: str) -> str:
    """The text with comments removed and strings emptied. Every line keeps its number."""

    def emptied(match: re.Match[str]) -> str:
        return "" if match[0].startswith("#") else '""' + "\n" * match[0].count("\n")

    return re.sub(f"#.*|{_STRING}", emptied, text)


def line_at(text: str, offset: int) -> int:
    """The number of the line that holds a character, from one."""
    return text.count("\n", 0, offset) + 1


def line_nested_beyond(code: str, limit: int) -> int | None:
    """The first line of `code_of` a text on which brackets, or the parts of a dotted key, nest deeper than `limit`."""
    depth = 0
    for bracket in re.finditer(r"[\[\]{}]", code):
        depth = depth + 1 if bracket[0] in "[{" else max(depth - 1, 0)
        if depth > limit:
            return line_at(code, bracket.start())
    dotted = re.search(rf"(?:\.[^.,=\n]++){{{limit}}}", code)
    return line_at(code, dotted.start()) if dotted else None


def line_of_key(text: str, key: str) -> int | None:
    """The line of a key such as `supports[0].x` in valid TOML; for a missing key, that of the table that lacks it."""
    lines = _KeyLines(text).lines
    while key and key not in lines:
        key = key[: max(key.rfind("."), key.rfind("["), 0)]
    return lines.get(key)


class _KeyLines:
    """One pass over valid TOML that notes the first line of every key, table and list item."""

    def __init__(self, text: str) -> None:
        self.lines: dict[str, int] = {}
        self._tokens: deque[_Token] = deque()
        self._repeats: Counter[str] = Counter()
        line = 1
        for token in _TOKEN.findall(text + "\n"):
            if not token.startswith("#"):
                self._tokens.append(_Token(token, line))
            line += token.count("\n")
        table = ""
        while self._tokens:
            if self._take("["):
                table = self._header()
            elif not self._take("\n"):
                self._pair(table)

    def _take(self, text: str) -> bool:
        found = self._tokens[0].text == text
        if found:
            self._tokens.popleft()
        return found

    def _header(self) -> str:
        line, repeated = self._tokens[0].line, self._take("[")
        names, path = self._names("]"), ""
        for place, name in enumerate(names, 1):
            path = self._noted(path, name, line)
            self._repeats[path] += repeated and place == len(names)
            if self._repeats[path]:
                path += f"[{self._repeats[path] - 1}]"
                self.lines.setdefault(path, line)
        self._take("]")
        return path

    def _pair(self, path: str) -> None:
        line = self._tokens[0].line
        for name in self._names("="):
            path = self._noted(path, name, line)
        self._value(path)

    def _value(self, path: str) -> None:
        self.lines.setdefault(path, self._tokens[0].line)
        if self._take("["):
            index = 0
            while not self._take("]"):
                if not (self._take(",") or self._take("\n")):
                    self._value(f"{path}[{index}]")
                    index += 1
        elif self._take("{"):
            while not self._take("}"):
                if not (self._take(",") or self._take("\n")):
                    self._pair(path)
        else:
            while self._tokens[0].text not in (",", "]", "}", "\n"):
                self._tokens.popleft()

    def _names(self, end: str) -> list[str]:
        """The parts of the dotted key that runs up to `end`."""
        names: list[str] = []
        while not self._take(end):
            text = self._tokens.popleft().text
            names += list(tomllib.loads(f"{text} = 0")) if text[0] in "\"'" else filter(None, text.split("."))
        return names

    def _noted(self, table: str, name: str, line: int) -> str:
        path = f"{table}.{name}" if table else name
        self.lines.setdefault(path, line)
        return path
