"""The faults that stand until a reset."""


class FaultList:
    """One for each source, in the order in which they came."""

    def __init__(self) -> None:
        self._faults: dict[str, tuple[str, str]] = {}
        self.reset_count = 0

    def __bool__(self) -> bool:
        return bool(self._faults)

    def add(self, source: str, code: str, detail: str, correcting: bool = False) -> None:
        """`correcting` lets a source replace its first word with a better one."""
        if source not in self._faults or (correcting and self._faults[source][0] != code):
            self._faults[source] = (code, detail)

    def lines(self) -> list[str]:
        return [f"{code}: {detail}" for code, detail in self._faults.values()]

    def explanation(self) -> str:
        return "; ".join(detail.removesuffix(".") for _, detail in self._faults.values())

    def reset(self) -> str:
        """What was cleared."""
        cleared = ", ".join(code for code, _ in self._faults.values()) or "nothing"
        self._faults.clear()
        self.reset_count += 1
        return cleared
