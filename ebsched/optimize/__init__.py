"""HiGHS and Gurobi behind one thin interface."""
