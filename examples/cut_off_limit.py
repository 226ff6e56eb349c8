"""The paper's second limit: cut a potential off further and further out, and see which poles settle.

Poles above Im z = -1, half the decay rate of the Eckart barrier, tend to those of the uncut potential. Below that the
cut-off's own poles line up, and the true pole at sqrt(3)/2 - 3i/2 never appears.
"""

import certres

region = {"re": (0.6, 3), "im": (-1.7, 0)}
cut = certres.Problem("1/cosh(x)^2", support=("-L", "L"), parameters={"L": 2}, **region)
uncut = certres.certify(certres.Problem("1/cosh(x)^2", support=("-inf", "inf"), re=(0.8, 1), im=region["im"])).array()

lengths = [2, 3, 4, 6, 8, 11]
result = certres.sweep(cut, "L", lengths, "cut-offs", link_effort=0)
print("   L  poles  " + "  ".join(f"distance from {z:.3f}" for z in uncut))
for index, length in enumerate(lengths):
    poles = result.certificate(index).array()
    print(f"{length:4}  {len(poles):5}  " + "  ".join(f"{min(abs(poles - z)):26.1e}" for z in uncut))

figure = result.plot()
figure.axes[0].plot(uncut.real, uncut.imag, "k*", markersize=12)
figure.savefig("cut-offs.png")
