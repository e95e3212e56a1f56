"""HiGHS and Gurobi behind one thin interface. Everything minimises, on one solver thread."""

from ebsched.optimize.engines import Engine, choose_engine
from ebsched.optimize.expression import Expression
from ebsched.optimize.linear import LinearProgram
from ebsched.optimize.model import Model
from ebsched.optimize.program import Solution

__all__ = ["Engine", "Expression", "LinearProgram", "Model", "Solution", "choose_engine"]
