"""Other solvers read an exported file."""

import highspy
import pytest


def read_by_highs(path):
    highs = highspy.Highs()
    for option, value in {"output_flag": False, "mip_rel_gap": 1e-9, "time_limit": 60.0}.items():
        highs.setOptionValue(option, value)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    return highs


def highs_optimum(path):
    """None if it is infeasible, like the next."""
    highs = read_by_highs(path)
    highspy.Highs.resetGlobalScheduler(True)  # another test may have set the number of threads
    highs.run()
    highspy.Highs.resetGlobalScheduler(True)
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()


def gurobi_optimum(path):
    import gurobipy

    settings = {"OutputFlag": 0, "MIPGap": 1e-9, "TimeLimit": 60, "Threads": 1, "DualReductions": 0}
    with gurobipy.Env(params=settings) as env, gurobipy.read(str(path), env) as model:
        ours = read_by_highs(path).getLp()
        assert {each.VarName for each in model.getVars()} == set(ours.col_names_)
        assert [each.ConstrName for each in model.getConstrs()] == ours.row_names_
        if max(model.NumVars, model.NumConstrs) > 2000:
            pytest.skip("too large for the licence that comes with gurobipy")
        model.optimize()
        if model.Status == gurobipy.GRB.INFEASIBLE:
            return None
        assert model.Status == gurobipy.GRB.OPTIMAL
        return model.ObjVal
