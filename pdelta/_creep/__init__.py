"""Creep, shrinkage and relaxation: the models, and the state of fibers under them that both solvers share."""

from pdelta._creep.aci209 import ACI209
from pdelta._creep.keys import read_creep
from pdelta._creep.mc90 import MC90
from pdelta._creep.measured import CreepFunction, MeasuredCreep
from pdelta._creep.model import CreepModel

__all__ = ["ACI209", "MC90", "CreepFunction", "CreepModel", "MeasuredCreep", "read_creep"]
