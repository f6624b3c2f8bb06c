"""The hysteresis rules, one to a file. rule.py says what each declares.

docs/hysteresis.md describes them.
"""

from bondsim.kernel.rules import eligehausen, fatigue, ratchet, slider

# A rule's number is its place here. Only the first is in the plain build.
RULES = (slider.RULE, eligehausen.RULE, fatigue.RULE, ratchet.RULE)
