"""What a hazard model is given besides the pipe."""

from __future__ import annotations

from dataclasses import dataclass

from ..constants import ZERO_CELSIUS_K
from ..errors import InputError
from ..study.methods import Assumptions
from ..study.model import Study
from ..study.pipe import Release, Weather, check_weather
from ..text import tr


@dataclass(frozen=True)
class Conditions:
    """The study and the assumptions under which a hazard is modelled."""

    study: Study
    assumptions: Assumptions

    @classmethod
    def of(cls, study: Study) -> Conditions:
        return cls(study, Assumptions(study.method, study.assumptions))

    @property
    def air_temperature_k(self) -> float:
        return self.study.air_temperature_c + ZERO_CELSIUS_K

    def releases(self, key: str) -> tuple[Release, ...]:
        """The study's releases, or else those of the assumption `key`."""
        releases = self.study.releases or self.assumptions[key]
        if not releases:
            raise InputError(tr("{key} needs at least one release.").format(key=key))
        return releases

    def weather(self, key: str) -> tuple[Weather, ...]:
        """The study's weather, or else that of the assumption `key`."""
        weather = self.study.weather or self.assumptions[key]
        try:
            check_weather(weather)
        except ValueError as problem:
            raise InputError(f"{key}: {problem}") from None
        return weather
