"""Up to four armbands at once: an engine each, on one timeline."""

import re
import time
from collections.abc import Iterator, Mapping, Sequence
from typing import Self

from myolive.acquisition.source import Source
from myolive.engine.live.core import Engine
from myolive.engine.live.timeline import Timeline
from myolive.errors import InputError, MyoliveError

MAX_BANDS = 4
MAX_BAND_NAME = 32


def check_band_names(names: Sequence[str]) -> None:
    """Names go into file names and OSC addresses, so they are plain. One band alone needs none."""
    if not 1 <= len(names) <= MAX_BANDS:
        raise InputError(f"There are {len(names)} sources; give from 1 to {MAX_BANDS}.")
    if list(names) == [""]:
        return
    for at, name in enumerate(names):
        if not (isinstance(name, str) and re.fullmatch(rf"\w[\w-]{{0,{MAX_BAND_NAME - 1}}}", name)):
            raise InputError(
                f"{str(name)[:40]!r} cannot name a band; use up to {MAX_BAND_NAME} letters, digits, _ and -."
            )
        if name.casefold() in (other.casefold() for other in names[:at]):
            raise InputError(f"Two bands are named {name!r}; give each a name of its own.")


def name_bands(names: Sequence[str]) -> list[str]:
    """The names, with band1, band2 and so on for those that are empty, unless there is only one."""
    named = list(names)
    for at, name in enumerate(names):
        if not name and len(names) > 1:
            free = (f"band{number}" for number in range(at + 1, at + 1 + len(names)))
            named[at] = next(each for each in free if each not in map(str.casefold, named))
    check_band_names(named)
    return named


class Bands(Mapping[str, Engine]):
    """Engines by name, which from now on share one count of events and one clock. A lone one may be named "".

    They may be running already: to add or remove a band, make a new Bands of them and open the feeds again.
    """

    def __init__(self, engines: Mapping[str, Engine]) -> None:
        check_band_names(list(engines))
        self._engines = dict(engines)
        self._timeline = Timeline(1 + max(engine.seq for engine in engines.values()))
        for name, engine in engines.items():
            engine.join(name, self._timeline)

    def __getitem__(self, name: str) -> Engine:
        return self._engines[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._engines)

    def __len__(self) -> int:
        return len(self._engines)

    def start(self, sources: Mapping[str, Source]) -> None:
        """Begin on a source for each band, all from the same moment."""
        for engine in self.values():
            engine.stop()
        with self._timeline.held():
            for name, source in sources.items():
                self[name].start(source)

    def ended(self, timeout: float | None = None) -> bool:
        """Whether every source has ended, after waiting for that."""
        deadline = time.monotonic() + (float("inf") if timeout is None else timeout)
        return all(engine.ended(deadline - time.monotonic()) for engine in self.values())

    def wait(self, timeout: float | None = None) -> bool:
        """As `ended`, but it then raises what made a source fail. Until then a failure is only a status."""
        if not self.ended(timeout):
            return False
        for name, engine in self.items():
            try:
                engine.wait()
            except MyoliveError as error:
                if not name:
                    raise
                raise MyoliveError(about(name, str(error))) from error
        return True

    def close(self) -> None:
        for engine in self.values():
            engine.halt()  # so that they let go of their radios side by side
        for engine in self.values():
            engine.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def engines_of(bands: Engine | Bands) -> tuple[Engine, ...]:
    return (bands,) if isinstance(bands, Engine) else tuple(bands.values())


def choose_engines(engines: Sequence[Engine], band: object) -> Sequence[Engine]:
    """The one that a command names, or all of them if it names none."""
    if band is None:
        return engines
    if chosen := [engine for engine in engines if engine.name and engine.name == band]:
        return chosen
    raise no_such_band(band, [engine.name for engine in engines])


def no_such_band(name: object, names: Sequence[str]) -> InputError:
    remedy = f"choose from {', '.join(names)}" if any(names) else "leave the name out"
    return InputError(f"There is no band named {str(name)[:40]!r}; {remedy}.")


def about(band: str, sentence: str) -> str:
    """The sentence, saying which band it is about if that has a name."""
    return f"{band}: {sentence}" if band else sentence
