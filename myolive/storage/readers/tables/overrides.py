"""What the user says about a file, in place of what would be worked out."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from myolive.errors import InputError
from myolive.recording import MAX_RATE
from myolive.storage.readers.tables.label_pattern import check_pattern

SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " "}


@dataclass
class Overrides:
    """Each field is a keyword of `read_recording` and a flag of the commands. Columns count from 1."""

    rate: float | None = None
    scale: float | None = None
    rectified: bool | None = None
    emg_columns: str | Sequence[int | str] | None = None
    time_column: int | str | None = None
    time_unit: str | None = None
    label_column: int | str | None = None
    label: str | None = None
    names: str | Mapping[int, str] | Mapping[str, str] | None = None
    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    skip_damaged: bool = False
    keep_repeats: bool = False
    label_pattern: str | None = None

    def __post_init__(self) -> None:
        if self.rate is not None and not 1 <= self.rate <= MAX_RATE:
            raise InputError(f"A rate of {self.rate:g} Hz cannot be used; give a number from 1 to {MAX_RATE}.")
        if self.scale is not None and not (math.isfinite(self.scale) and self.scale > 0):
            raise InputError(f"A scale of {self.scale:g} cannot be used; give a positive number.")
        if self.time_unit not in (None, *SECONDS):
            raise InputError(f"{self.time_unit!r} is not a time unit; use s, ms, us or ns.")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"{self.decimal!r} is not a decimal mark; use '.' or ','.")
        if self.separator is not None:
            self.separator = _SEPARATORS.get(self.separator, self.separator)
            if len(self.separator) != 1 or self.separator.isalnum() or self.separator in '"\r\n#+-.':
                raise InputError(f"{self.separator!r} is not a separator; give one mark such as ';', 'tab' or 'space'.")
        if self.encoding is not None:
            try:
                "".encode(self.encoding)
            except (LookupError, ValueError):
                raise InputError(f"{self.encoding!r} is not an encoding; give one such as utf-8 or cp1252.") from None
        if self.label_pattern is not None:
            check_pattern(self.label_pattern)
            if self.label is not None:
                raise InputError("--label and --label-pattern cannot be used together; give one of them.")
        self.renaming()

    def renaming(self) -> dict[str, str]:
        """`names`, from each label in the file, in lower case, to its new name."""
        if not isinstance(self.names, str):
            return {str(old).casefold(): str(new) for old, new in (self.names or {}).items()}
        parts = [part.partition("=") for part in self.names.split(",")]
        if not any(sign for _, sign, _ in parts):
            return {str(code): name.strip() for code, (name, _, _) in enumerate(parts)}
        if not all(sign for _, sign, _ in parts):
            raise InputError(f"{self.names!r} is not a list of names; write it like 0=rest,1=fist.")
        return {old.strip().casefold(): new.strip() for old, _, new in parts}
