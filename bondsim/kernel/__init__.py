"""Compiled numerics. The kernel sees arrays and scalars, and imports nothing else of bondsim.

Read it from the top down. The first group follows a path, and the second knows only the joint.

    entry.py        the one function that Python calls, in its two builds
    driver.py       the loop over a leg: predict, solve, accept or shorten, commit
    failure.py      where a history ends: pull-out or rupture
    stepping.py     one step along the path; relaxation.py is the last resort
    output.py       the points and profiles that are kept; measure.py measures them

    state.py        starting a trial, and committing it
    region.py       the closed-form region and its moving edges; closed_form.py has its formulas
    newton.py       equilibrium of one step, by shooting.py or sweep.py, closed by loaded_end.py
    weakening.py    zones, shortening, and the bond where the rod has yielded; rod.py is the steel
    hysteresis.py   the bond at one point, under one of rules/
    data.py         the records that all of them share

compiler.py compiles and loads it, with the help of pipeline.py, pointers.py and the cache's files.
"""
