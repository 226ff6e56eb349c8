"""With n = 15, K_n repeats the Gaussian well's poles near Re z = 15 pi. The certificate proves that none is there."""

import certres

well = certres.Problem("-10*exp(-(3*x)^2)", support=(-1, 1), re=(2, 54), im=(-6.2, -4.2))
peaks = certres.level_set(well, n=15, spacing=0.05, threshold=200)
certificate = certres.certify(well)
print(peaks, certificate, sep="\n\n")

spurious = peaks.array()[peaks.array().real > 40]
assert len(spurious) and certificate.complete and all(pole.z.real < 40 for pole in certificate.poles)
print(f"\n{len(spurious)} lattice points beyond Re z = 40 pass the threshold, and there is no pole among them.")
figure = peaks.plot(certificate=certificate)
figure.axes[1].scatter(spurious.real, spurious.imag, 120, facecolors="none", edgecolors="#D55E00", linewidths=0.7)
figure.axes[1].text(47, -4.9, "spurious peaks: no pole here", color="#D55E00", ha="center")
figure.savefig("spurious_peaks.png", dpi=150)
