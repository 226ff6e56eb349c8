"""Deepen a square well from 6 to 25: pairs of resonances collide at z = -i, and one of each pair becomes bound."""

import certres

well = certres.Problem("-depth", support=(-1, 1), re=(-3, 3), im=(-2, 2), parameters={"depth": 6})
result = certres.sweep(well, "depth", range(6, 26), "deepening")
print(result)
result.plot("deepening/paths.png")

for index, depth in enumerate(result.values):
    print(f"depth {depth:>2}:", ", ".join(pole.kind or "?" for pole in result.certificate(index).poles))
