"""Creep and shrinkage."""

from dataclasses import dataclass

from pdelta._keys import Keys
from pdelta._units import Units


@dataclass(frozen=True)
class CreepModel:
    humidity: float = 50.0

    def modulus_ratio(self, age: float) -> float:
        """Ec at an age over Ec at 28 days (ACI 209, moist-cured Type I cement)."""
        return (age / (4 + 0.85 * age)) ** 0.5


ACI209 = CreepModel


def read_creep(table: object, units: Units) -> CreepModel:
    return CreepModel(**Keys(table, ["humidity"], units).numbers(humidity="number"))
