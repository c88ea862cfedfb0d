"""The faults that stand until a reset."""

from collections.abc import Collection

GONE_SILENT = "has gone silent"


class FaultList:
    """One for each source, in the order in which they came."""

    def __init__(self) -> None:
        self._faults: dict[str, tuple[str, str]] = {}
        self.reset_count = 0
        self.back: Collection[str] = ()
        """The sources that miss nothing any more."""

    def __bool__(self) -> bool:
        return bool(self._faults)

    def add(self, source: str, code: str, detail: str, correcting: bool = False) -> None:
        """`correcting` lets a source replace its first word with a better one, or say that its device is back."""
        if source not in self._faults or (correcting and (self._faults[source][0] != code or code == "hardware_lost")):
            self._faults[source] = (code, detail)

    def codes(self) -> dict[str, str]:
        """By source."""
        return {source: code for source, (code, _) in self._faults.items()}

    def lines(self) -> list[str]:
        return [f"{code}: {self._detail(source)}" for source, (code, _) in self._faults.items()]

    def explanation(self) -> str:
        return "; ".join(self._detail(source).removesuffix(".") for source in self._faults)

    def reset(self) -> None:
        self._faults.clear()
        self.reset_count += 1

    def _detail(self, source: str) -> str:
        detail = self._faults[source][1]
        return detail.replace(GONE_SILENT, "was silent, and is back") if source in self.back else detail
